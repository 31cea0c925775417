import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { IdentityEvent, Status } from '../../../index.js';
import { MOSQUITTO } from '../../support/mosquitto.js';
import { type Build, type Options, startProgram, until } from './build.js';

/** Where recorded bundles look for their recordings. A test puts the true folder in its place. */
export const RECORDINGS_STAND_IN = '/srv/recordings';

/** The variables that a bundle's service is given. A shell reads the file as systemd does. */
export function secretsOf(bundle: string): NodeJS.ProcessEnv {
  const path = join(bundle, 'secrets.env');
  if (!existsSync(path)) return {};
  const script = 'set -a; . "$0"; "$1" -p "JSON.stringify(process.env)"';
  return JSON.parse(execFileSync('sh', ['-c', script, path, process.execPath], { encoding: 'utf8' }));
}

/** With the mosquitto.conf in `cwd`. */
export async function startMosquittoIn(cwd: string, env?: NodeJS.ProcessEnv) {
  // As root it would switch to a user who cannot read these files.
  const settings = `user ${userInfo().username}\n${readFileSync(join(cwd, 'mosquitto.conf'), 'utf8')}`;
  writeFileSync(join(cwd, 'here.conf'), settings);
  const { output } = startProgram(MOSQUITTO ?? 'mosquitto', ['-c', 'here.conf'], { cwd, env });
  await until('Mosquitto', () => /version \S+ running/.test(output.stderr));
}

/** Runs a module that has the build's library as `baton`. */
export function startScript(build: Build, script: string, options?: Options) {
  const source = `import * as baton from ${JSON.stringify(pathToFileURL(build.library).href)};\n${script}`;
  return startProgram(process.execPath, ['--input-type=module', '--eval', source], options);
}

/** Listens to a site from a process of its own, which can have another clock. */
export async function listen(build: Build, site: string, options: Options) {
  const { output } = startScript(
    build,
    `const tell = (kind) => (value) => console.log(JSON.stringify({ [kind]: value }));
    const listener = { identity: tell('event'), status: tell('status'), notice: (_, text) => tell('notice')(text) };
    await baton.listenToSite(baton.loadSite(${JSON.stringify(site)}), listener).firstAttempt().catch(() => {});
    tell('ready')(true);`,
    options,
  );
  const told = (kind: string) =>
    output.stdout
      .split('\n')
      .slice(0, -1)
      .flatMap((line) => JSON.parse(line)[kind] ?? []);
  await until('the listener', () => told('ready').length > 0);
  return {
    events: (): IdentityEvent[] => told('event'),
    statuses: (): Status[] => told('status'),
    notices: (): string[] => told('notice'),
  };
}
