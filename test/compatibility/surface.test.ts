import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, onTestFinished, test } from 'vitest';
import { scratchFolder } from '../support/baton.js';
import { startBroker } from './support/broker.js';
import { readJson, startProgram, stopPrograms, thisBuild } from './support/build.js';
import { recorded, writeSequences, writeSite } from './support/corridor.js';
import { releases } from './support/releases.js';
import { compile, install } from './surface/library.js';
import { PARTS } from './surface/parts.js';
import { breaks } from './surface/surface.js';

afterEach(stopPrograms);

test.for(Object.keys(PARTS))(
  'nothing that was released is lost or changed: %s',
  { timeout: 600_000 },
  async (part) => {
    const current = await PARTS[part](thisBuild(), scratchFolder());
    expect(releases()).not.toEqual([]);
    for (const { version, folder } of releases())
      expect(breaks(readJson(folder, 'surface', `${part}.json`), current), `since ${version}`).toEqual([]);
  },
);

test.for(releases())('a program written against $version compiles and runs', async ({ folder }) => {
  const cwd = scratchFolder();
  install(thisBuild(), cwd);
  const files = ['consumer.ts', 'assignments.ts'];
  for (const file of files) copyFileSync(join(folder, file), join(cwd, file));
  expect(compile(files.map((file) => join(cwd, file)))).toEqual([]);

  writeSequences(cwd);
  writeSite(join(cwd, 'site.json'), recorded);
  const broker = await startBroker();
  onTestFinished(broker.close);
  expect(await startProgram(process.execPath, ['consumer.js', broker.url], { cwd }).done()).toBe('done\n');
});
