// Installs Baton in each of the ways named, as docs/reference/install.md says to, and uses it.
//   npm run check-package -- [tarball] [git] [global] [git-global] [arm64] [--node 24] [--npm 12] [--keep]
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { freePorts } from '../test/support/mosquitto.js';
import { compareWithArm64, installForArm64 } from './package-check/arm64.js';
import { checkContents, checkImports, checkLockFile, type Packed } from './package-check/contents.js';
import { asyncStep, ROOT, run, step } from './package-check/steps.js';
import { installToolchain } from './package-check/toolchain.js';
import { checkCommands, checkLibrary, checkTracking } from './package-check/use.js';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { node: { type: 'string' }, npm: { type: 'string' }, keep: { type: 'boolean' } },
});
const scratch = mkdtempSync(join(tmpdir(), 'baton package-'));
// onnxruntime-node's install script downloads through this proxy. Nothing listens there, so the download fails at once,
// as it does for a user who is offline.
const [deadPort] = await freePorts(1);
const offline = { GLOBAL_AGENT_HTTPS_PROXY: `http://127.0.0.1:${deadPort}`, GLOBAL_AGENT_NO_PROXY: '' };

const gitUrl = `git+${pathToFileURL(ROOT).href}`;

/** Each is run by a shell in an empty project. Those from git take the last commit. */
const METHODS: Record<string, string> = {
  tarball: 'npm install "$TARBALL"',
  git: 'npm install --allow-git=root "$GIT_URL"',
  global: 'git clone -q "$CHECKOUT" clone && cd clone && npm install -g "./$(npm pack --silent)"',
  'git-global': 'npm install -g "./$(npm pack --silent --allow-git=all "$GIT_URL")"',
};

function pack(): string {
  step('the lock file names no host', checkLockFile);
  let packed!: Packed;
  step('npm pack', () => {
    // A list, or from npm 12 an object.
    const printed = JSON.parse(run('npm', ['pack', '--json', '--pack-destination', scratch], ROOT)) as object;
    [packed] = Object.values(printed) as Packed[];
    return checkContents(packed);
  });
  step('it depends on what it imports, and on nothing else', () => checkImports(packed));
  return join(scratch, packed.filename);
}

let tarball: string | undefined;

async function checkArm64(): Promise<void> {
  const [project, packed] = [join(scratch, 'arm64'), (tarball ??= pack())];
  let tools = '';
  step('arm64: the tarball installs', () => void (tools = installForArm64(project, packed)));
  await asyncStep('arm64: under qemu, it tracks, stores and links', () => compareWithArm64(project, tools));
}

function installAndUse(method: string, tools: string): void {
  const project = join(scratch, method);
  mkdirSync(project);
  // Without one, npm would install into any project above this folder.
  writeFileSync(join(project, 'package.json'), '{ "private": true, "type": "module" }\n');
  const prefix = join(project, 'prefix');
  const env = {
    ...offline,
    PATH: tools + delimiter + process.env.PATH,
    npm_config_prefix: prefix,
    TARBALL: method === 'tarball' ? (tarball ??= pack()) : '',
    GIT_URL: gitUrl,
    CHECKOUT: ROOT,
  };
  const isGlobal = method.endsWith('global');
  const modules = isGlobal
    ? join(prefix, 'lib/node_modules/baton-cam/node_modules')
    : join(project, 'node_modules');
  const command = isGlobal ? join(prefix, 'bin/baton') : join(modules, '.bin/baton');
  const installed = { project, command, modules, tools };
  step(`${method}: ${METHODS[method]}`, () => {
    run('sh', ['-c', METHODS[method]], project, env);
    return run('sh', ['-c', 'echo Node $(node -v), npm $(npm -v)'], project, env).trim();
  });
  step(`${method}: every command loads`, () => checkCommands(installed));
  step(`${method}: it tracks video, with no ffmpeg on PATH`, () => checkTracking(installed));
  if (!isGlobal)
    step(`${method}: a strict TypeScript project compiles and runs`, () => checkLibrary(installed));
}

try {
  const methods = positionals.length > 0 ? positionals : ['tarball'];
  const known = [...Object.keys(METHODS), 'arm64'];
  const unknown = methods.find((method) => !known.includes(method));
  if (unknown) throw new Error(`${unknown} is none of ${known.join(', ')}.`);
  const tools = installToolchain(join(scratch, 'tools'), values);
  for (const method of methods) {
    if (method === 'arm64') await checkArm64();
    else installAndUse(method, tools);
  }
} finally {
  if (values.keep) console.log(`The installs are in ${scratch}`);
  else rmSync(scratch, { recursive: true, force: true });
}
