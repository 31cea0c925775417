// Part of the build. tsc leaves behind the output of a source that is gone, and npm would pack it.
import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';

const root = join(import.meta.dirname, '..');

for (const file of readdirSync(join(root, 'dist'), { recursive: true })) {
  const stem = /^(.*)\.d\.ts$/.exec(file)?.[1];
  if (stem === undefined || existsSync(join(root, `${stem}.ts`))) continue;
  for (const extension of ['.d.ts', '.js']) rmSync(join(root, 'dist', stem + extension), { force: true });
}
