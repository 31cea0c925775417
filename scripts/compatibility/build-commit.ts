// Builds an earlier commit, so that a release can be run beside this build.
import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Build, ROOT, startProgram } from '../../test/compatibility/support/build.js';

export async function git(...args: string[]): Promise<string> {
  return (await startProgram('git', args, { cwd: ROOT }).done()).trim();
}

/** Builds a commit of this repository in a new folder, with the dependencies that its own lock file names. */
export async function buildCommit(commit: string, folder: string): Promise<Build> {
  const isHere = await git('cat-file', '-e', commit).then(
    () => true,
    () => false,
  );
  if (!isHere && (await git('rev-parse', '--is-shallow-repository')) === 'true')
    await git('fetch', '--unshallow');
  mkdirSync(folder);
  const archive = join(folder, 'source.tar');
  await git('archive', '--output', archive, commit);
  // `npm run` tells its children where this checkout is, and they would install there.
  const inherited = Object.keys(process.env).filter((name) =>
    /^npm_(config_local_prefix|package_)/i.test(name),
  );
  const options = { cwd: folder, env: Object.fromEntries(inherited.map((name) => [name, undefined])) };
  await startProgram('tar', ['-xf', archive], options).done();
  rmSync(archive);
  await startProgram(
    'npm',
    ['ci', '--ignore-scripts', '--prefer-offline', '--no-audit', '--no-fund'],
    options,
  ).done();
  await startProgram('npm', ['run', 'build'], options).done();
  return new Build(folder);
}
