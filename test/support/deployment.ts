import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, type TestContext } from 'vitest';
import { baton, scratchFolder } from './baton.js';
import { missingPackage } from './needs.js';

/** A site's folder, its bundles, and a scratch root that stands for a device. */
export function deployment(outName = 'bundles') {
  const folder = scratchFolder();
  const [out, root] = [join(folder, outName), join(folder, 'device')];
  const attempt = (settings: object, env: NodeJS.ProcessEnv = {}) => {
    writeFileSync(join(folder, 'site.json'), JSON.stringify({ name: 's', ...settings }));
    return baton(['deploy', join(folder, 'site.json'), '--out', out, '--json'], { env });
  };
  return {
    folder,
    out,
    root,
    attempt,
    async deploy(settings: object, env?: NodeJS.ProcessEnv) {
      const { status, stdout, stderr } = await attempt(settings, env);
      expect(status, stderr).toBe(0);
      const { bundles, warnings } = JSON.parse(stdout) as {
        bundles: { folder: string; changed: boolean }[];
        warnings: string[];
      };
      return { warnings, changed: bundles.filter(({ changed }) => changed).map(({ folder }) => folder) };
    },
    read: (path: string) => readFileSync(join(out, path), 'utf8'),
    /** Gives what the script printed. */
    install(bundle: string) {
      const env = { ...process.env, DESTDIR: root };
      const script = join(out, bundle, 'install.sh');
      const { status, stdout, stderr } = spawnSync('sh', [script], { env, encoding: 'utf8' });
      expect(status, stderr).toBe(0);
      return stdout + stderr;
    },
  };
}

/** The variables that a shell finds in a file. */
export function sourced(path: string): Record<string, string> {
  const print = 'set -a; . "$0"; exec "$1" -p "JSON.stringify(process.env)"';
  return JSON.parse(
    spawnSync('sh', ['-c', print, path, process.execPath], { env: {}, encoding: 'utf8' }).stdout,
  );
}

/** The project in `folder` as Compose 2 or later understands it. That takes no Docker engine. */
export function composeConfig(context: TestContext, folder: string) {
  const found = [['docker', 'compose'], ['docker-compose']].find(([program, ...args]) => {
    const { status, stdout } = spawnSync(program, [...args, 'version'], { encoding: 'utf8' });
    return status === 0 && !/version 1\./.test(stdout);
  });
  const [program, ...args] = found ?? missingPackage(context, 'docker-compose-v2');
  const { status, stdout, stderr } = spawnSync(program, [...args, 'config', '--format', 'json'], {
    cwd: folder,
    encoding: 'utf8',
  });
  expect(status, stderr).toBe(0);
  // It prints a file fit to be read again, so with each $ doubled.
  return JSON.parse(stdout.replaceAll('$$', () => '$'));
}
