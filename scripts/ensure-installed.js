// Lets `npm start` and `npm test` work alone in a fresh clone.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';

if (!existsSync(new URL('../node_modules/typescript', import.meta.url))) {
  console.error('Installing dependencies...');
  const args = [process.env.npm_execpath, 'ci', '--include=dev', '--no-audit', '--no-fund'];
  process.exit(spawnSync(process.execPath, args, { stdio: ['ignore', 2, 2] }).status ?? 1);
}
