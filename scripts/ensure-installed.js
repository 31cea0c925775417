// Lets `npm start`, `npm test` and `npm pack` work alone in a fresh clone.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';

if (!existsSync(new URL('../node_modules/typescript', import.meta.url))) {
  console.error('Installing dependencies...');
  // Every binary comes inside its package, and Baton's own `prepare` would only start this build again.
  const flags = ['--include=dev', '--ignore-scripts', '--no-audit', '--no-fund'];
  // These would otherwise be inherited from the npm command that led here.
  const uninherited = ['--no-global', '--no-dry-run', '--loglevel=error'];
  const args = [process.env.npm_execpath, 'ci', ...flags, ...uninherited];
  process.exit(spawnSync(process.execPath, args, { stdio: ['ignore', 2, 2] }).status ?? 1);
}
