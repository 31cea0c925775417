import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderOf } from '../support/files.js';

const read = (path: string) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');

test('a global install from git that npm has spoilt stops, and names the documented way', () => {
  const prefix = folderOf({
    'clone/scripts/ensure-installed.mjs': read('scripts/ensure-installed.js'),
    'clone/node_modules/typescript/package.json': '{}',
  });
  const build = (env: NodeJS.ProcessEnv) =>
    spawnSync(process.execPath, ['scripts/ensure-installed.mjs'], {
      cwd: join(prefix, 'clone'),
      env: { npm_config_global_prefix: prefix, ...env },
      encoding: 'utf8',
    });
  const fromGit = { _PACOTE_NO_PREPARE_: 'git+file:///baton' };
  expect(build(fromGit).status).toBe(0);
  mkdirSync(join(prefix, 'lib/node_modules'), { recursive: true });
  symlinkSync(join(prefix, 'clone'), join(prefix, 'lib/node_modules/baton-cam'));
  // As after `npm link`.
  expect(build({}).status).toBe(0);
  const { status, stderr } = build(fromGit);
  expect(status).toBe(1);
  expect(read('docs/reference/install.md')).toContain(/npm install -g .*/.exec(stderr)![0]);
});
