// Packs Baton, installs it in an empty folder as a user would, and uses it. With --git, from a git URL too.
import assert from 'node:assert/strict';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { freePorts } from '../test/support/mosquitto.js';
import { checkContents, checkImports, checkLockFile, type Packed } from './package-check/contents.js';
import { ROOT, run, step } from './package-check/steps.js';
import { checkCommands, checkLibrary, checkTracking } from './package-check/use.js';

const { git, keep } = parseArgs({ options: { git: { type: 'boolean' }, keep: { type: 'boolean' } } }).values;
const scratch = mkdtempSync(join(tmpdir(), 'baton package-'));
// onnxruntime-node downloads through this proxy. A dead one gives the hard case on any machine, and at once.
const [deadPort] = await freePorts(1);
const offline = { GLOBAL_AGENT_HTTPS_PROXY: `http://127.0.0.1:${deadPort}`, GLOBAL_AGENT_NO_PROXY: '' };

function installAndUse(name: string, specifier: string): void {
  const project = join(scratch, name);
  mkdirSync(project);
  // Without one, npm would install into any project above this folder.
  writeFileSync(join(project, 'package.json'), '{ "private": true, "type": "module" }\n');
  step(
    `${name}: npm install, with no flags`,
    () => void run('npm', ['install', specifier], project, offline),
  );
  step(`${name}: every command loads`, () => checkCommands(project));
  step(`${name}: it tracks video, with no ffmpeg on PATH`, () => checkTracking(project));
  step(`${name}: a strict TypeScript project compiles and runs`, () => checkLibrary(project));
}

try {
  step('the lock file names no host', checkLockFile);
  let packed: Packed | undefined;
  step('npm pack', () => {
    [packed] = JSON.parse(run('npm', ['pack', '--json', '--pack-destination', scratch], ROOT)) as Packed[];
    return checkContents(packed);
  });
  assert(packed);
  step('it depends on what it imports, and on nothing else', () => checkImports(packed!));
  installAndUse('tarball', join(scratch, packed.filename));
  if (git) installAndUse('git', `git+${pathToFileURL(ROOT).href}`);
} finally {
  if (keep) console.log(`The installs are in ${scratch}`);
  else rmSync(scratch, { recursive: true, force: true });
}
