// How soon a live network names a person, and whether it stays the same size over a month.
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { measureLatency } from './live/latency.js';
import { measureMonth } from './live/month.js';

async function run(name: string, measure: (folder: string) => Promise<void>, parent: string): Promise<void> {
  if (name !== (process.argv[2] ?? name)) return;
  const folder = mkdtempSync(join(parent, 'baton-bench-'));
  try {
    await measure(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

await run('latency', measureLatency, tmpdir());
// On a disk, the month would be spent waiting for each commit to be synced.
await run('month', measureMonth, existsSync('/dev/shm') ? '/dev/shm' : tmpdir());
