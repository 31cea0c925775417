import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, test } from 'vitest';
import { loadSite, readObservations } from '../../index.js';
import { scratchFolder } from '../support/baton.js';
import { readJson, stopPrograms, thisBuild, until } from './support/build.js';
import { forgotten } from './support/learning.js';
import { releases, unpack } from './support/releases.js';

afterEach(stopPrograms);

const SEEN = 'sim/observations.jsonl --site sim/site.yaml';
const TRUTHS = { run: 'truth', sim: 'sim/truth.csv' };

/** Equal but for rounding. */
const about = (scores: object) =>
  Object.fromEntries(
    Object.entries(scores).flatMap(([key, value]) =>
      typeof value === 'number' ? [[key, expect.closeTo(value, 6)]] : [],
    ),
  );

describe.for(releases())('the files of $version', { timeout: 300_000 }, (release) => {
  function open() {
    const cwd = unpack(release, scratchFolder(), 'recordings', 'results-and-models');
    return {
      cwd,
      answers: readJson(cwd, 'answers.json'),
      baton: (command: string) => thisBuild().json(command, { cwd }),
    };
  }

  test('site files mean what they meant', () => {
    const { cwd, answers } = open();
    expect(Object.keys(answers.sites)).toContain('every-key.yaml');
    for (const [file, site] of Object.entries(answers.sites))
      expect(loadSite(join(cwd, file))).toMatchObject(site as object);
  });

  test.for(['run', 'sim'] as const)(
    'the result of %s is scored, shown, read and replaced',
    async (folder) => {
      const { cwd, answers, baton } = open();
      expect(await baton(`eval ${folder} --truth ${TRUTHS[folder]}`)).toMatchObject(about(answers[folder]));

      const path = join(cwd, folder, 'observations.jsonl');
      const written = readFileSync(path, 'utf8')
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line));
      const base64 = (values?: Float32Array) =>
        values && Buffer.from(values.slice().buffer).toString('base64');
      const read = readObservations(path).map(({ appearance, histograms, ...rest }) => ({
        ...rest,
        appearance: appearance && { ...appearance, values: base64(appearance.values) },
        histograms: base64(histograms),
      }));
      expect(read).toMatchObject(
        written.map(({ path, ...rest }) => (path ? { ...rest, path: Float64Array.from(path.flat()) } : rest)),
      );

      const view = thisBuild().start(['view', folder, '--port', '0', '--json'], { cwd });
      await until('the address of the page', () => view.output.stdout.endsWith('\n'));
      const page = await (await fetch(JSON.parse(view.output.stdout).url)).text();
      for (const { id } of written) expect(page).toContain(`"${id}"`);

      // Baton knows these files for its own, and so keeps no copies when another result takes their place.
      await baton(
        folder === 'run'
          ? 'run site.json --costs paper --out run'
          : 'sim sim/scenario-used.yaml --seed 2 --out sim',
      );
      expect(readdirSync(join(cwd, folder)).filter((file) => file.endsWith('.bak'))).toEqual([]);
    },
  );

  test.for(['likelihood', 'paper'])('a site model is used as it is, and links as well: %s', async (costs) => {
    const { cwd, answers, baton } = open();
    await baton(`link ${SEEN} --model model.json --costs ${costs} --out linked`);
    const { learnt, notices } = readJson(cwd, 'linked/summary.json');
    expect(notices.filter(({ level }: { level: string }) => level === 'warn')).toEqual([]);
    for (const part of readJson(cwd, 'model.json').cameras) {
      delete part.paper;
      expect(forgotten(part, learnt[part.camera]), part.camera).toEqual([]);
    }
    // One link either way is no break.
    expect((await baton('eval linked --truth sim/truth.csv')).handoversKept).toBeGreaterThanOrEqual(
      answers.linked[costs].handoversKept - 1,
    );
  });

  test('an appearance model describes people as it did', async () => {
    const { cwd, baton } = open();
    await baton('run site.json --out again');
    const [before, after] = ['run', 'again'].map((folder) =>
      readObservations(join(cwd, folder, 'observations.jsonl')),
    );
    expect(before).toHaveLength(24);
    for (const { camera, enter, appearance } of before) {
      const { descriptor, values } = appearance!;
      expect(descriptor).toMatch(/^trained-/);
      const cosines = after
        .filter((other) => other.camera === camera && Math.abs(other.enter - enter) < 0.5)
        .filter((other) => other.appearance?.descriptor === descriptor)
        .map((other) => other.appearance!.values.reduce((sum, value, at) => sum + value * values[at], 0));
      // Not 1, since a better tracker would show it slightly different boxes.
      expect(Math.max(...cosines)).toBeGreaterThan(0.98);
    }
  });
});
