// Records a commit's public surface and what it writes, which puts that release under test from then on.
import assert from 'node:assert/strict';
import {
  copyFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { format, resolveConfig } from 'prettier';
import { Build, ROOT, stopPrograms } from '../test/compatibility/support/build.js';
import { writeSequences } from '../test/compatibility/support/corridor.js';
import { RELEASES_FOLDER } from '../test/compatibility/support/releases.js';
import { describeLibrary } from '../test/compatibility/surface/library.js';
import { PARTS } from '../test/compatibility/surface/parts.js';
import { surfaceText } from '../test/compatibility/surface/surface.js';
import { buildCommit, git } from './compatibility/build-commit.js';
import { FIXTURES } from './compatibility/fixtures.js';
import { pack } from './compatibility/pack.js';

const { values, positionals } = parseArgs({ options: { built: { type: 'string' } }, allowPositionals: true });
if (positionals.length !== 1) {
  console.error('Usage: npm run record-release -- COMMIT [--built FOLDER]');
  process.exit(2);
}
const commit = await git('rev-parse', '--verify', `${positionals[0]}^{commit}`);
const { version } = JSON.parse(await git('show', `${commit}:package.json`)) as { version: string };
const target = join(RELEASES_FOLDER, version);
if (existsSync(target)) {
  console.error(
    `Version ${version} is recorded already. Give the new release a version of its own in package.json.`,
  );
  process.exit(2);
}

const scratch = mkdtempSync(join(tmpdir(), 'baton-record-'));
const emptyFolder = (): string => mkdtempSync(join(scratch, 'work-'));
try {
  console.log(`Building ${version}`);
  const build = values.built
    ? new Build(resolve(values.built))
    : await buildCommit(commit, join(scratch, 'build'));
  assert.equal(build.version, version);
  const out = emptyFolder();
  const recordings = emptyFolder();
  writeSequences(recordings);
  const recorded = readdirSync(recordings);
  pack(recordings, recorded, join(out, 'recordings.tar.gz'));
  for (const [name, { write, leavesOut = [] }] of Object.entries(FIXTURES)) {
    console.log(`Recording ${name}`);
    const cwd = emptyFolder();
    cpSync(recordings, cwd, { recursive: true });
    await write(build, cwd);
    const written = readdirSync(cwd).filter((entry) => ![...recorded, ...leavesOut].includes(entry));
    pack(cwd, written, join(out, `${name}.tar.gz`), [scratch, build.root, ROOT]);
  }
  mkdirSync(join(out, 'surface'));
  for (const [part, find] of Object.entries(PARTS)) {
    console.log(`Recording ${part}`);
    writeFileSync(join(out, 'surface', `${part}.json`), surfaceText(await find(build, emptyFolder())));
  }
  const style = { ...(await resolveConfig(import.meta.filename)), parser: 'typescript' };
  writeFileSync(join(out, 'assignments.ts'), await format(describeLibrary(build).assignments, style));
  copyFileSync(join(RELEASES_FOLDER, '../consumer.ts'), join(out, 'consumer.ts'));
  writeFileSync(join(out, 'release.json'), `${JSON.stringify({ version, commit }, null, 2)}\n`);
  cpSync(out, target, { recursive: true });
  console.log(`Recorded in ${relative(ROOT, target)}. Run npm test, and commit it.`);
} finally {
  await stopPrograms();
  rmSync(scratch, { recursive: true, force: true });
}
