// Lets `npm start`, `npm test` and `npm pack` work alone in a fresh clone.
import { spawnSync } from 'node:child_process';
import { existsSync, realpathSync } from 'node:fs';
import { join } from 'node:path';

/**
 * In a global install from git, npm before version 12 replaces the install folder by a link to its temporary clone. No
 * script can repair that, so we only detect it.
 */
function isLinkedOverInstall() {
  const { _PACOTE_NO_PREPARE_: fromGit, npm_config_global_prefix: prefix = '' } = process.env;
  const installed = join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules/baton-cam');
  return fromGit && existsSync(installed) && realpathSync(installed) === realpathSync('.');
}

if (isLinkedOverInstall()) {
  console.error(
    'This npm cannot install Baton from git with -g. Pack it first:\n' +
      '  npm install -g "./$(npm pack --silent --allow-git=all GIT_URL)"',
  );
  process.exit(1);
}

if (!existsSync(new URL('../node_modules/typescript', import.meta.url))) {
  console.error('Installing dependencies...');
  // Every binary comes inside its package, and Baton's own `prepare` would only start this build again.
  const flags = ['--include=dev', '--ignore-scripts', '--no-audit', '--no-fund'];
  // These would otherwise be inherited from the npm command that led here.
  const uninherited = ['--no-global', '--no-dry-run', '--loglevel=error'];
  const args = [process.env.npm_execpath, 'ci', ...flags, ...uninherited];
  process.exit(spawnSync(process.execPath, args, { stdio: ['ignore', 2, 2] }).status ?? 1);
}
