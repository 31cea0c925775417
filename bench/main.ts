// `npm run bench` runs every `*.bench.ts` here, each in its own process; `npm run bench -- NAME` runs some.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { turnOffTelemetry } from '../agent/detect/telemetry.js';

const SUFFIX = '.bench.ts';
const known = readdirSync(import.meta.dirname)
  .filter((file) => file.endsWith(SUFFIX))
  .map((file) => file.slice(0, -SUFFIX.length));
const asked = process.argv.slice(2);
if (asked.some((name) => !known.includes(name))) {
  console.error(`The benchmarks are: ${known.join(', ')}.`);
  process.exit(2);
}

turnOffTelemetry();
console.log(`${cpus().length} cores of ${cpus()[0].model}, Node ${process.version}`);
for (const name of asked.length > 0 ? asked : known) {
  console.log(`\n## ${name}\n`);
  const script = join(import.meta.dirname, name + SUFFIX);
  const { status } = spawnSync(process.execPath, ['--expose-gc', '--import', 'tsx', script], {
    stdio: 'inherit',
  });
  if (status !== 0) process.exitCode = 1;
}
