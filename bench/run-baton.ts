import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { builtFile } from '../protocol/built-file.js';

export interface Measured<Output> {
  output: Output;
  seconds: number;
  cpuSeconds: number;
  peakMegabytes: number;
}

/** Runs the built command with `--json` and a scratch `--out`, and measures its whole process. */
export function runBaton<Output>(args: string[]): Measured<Output> {
  const folder = mkdtempSync(join(tmpdir(), 'baton-bench-'));
  const usageFile = join(folder, 'usage.json');
  const hook = `import { writeFileSync } from 'node:fs';
    process.on('exit', () => writeFileSync(${JSON.stringify(usageFile)}, JSON.stringify(process.resourceUsage())));`;
  const command = [fileURLToPath(builtFile('cli/main.js')), ...args, '--json', '--out', join(folder, 'out')];
  try {
    const startedMs = performance.now();
    const text = execFileSync(
      process.execPath,
      ['--import', `data:text/javascript,${encodeURIComponent(hook)}`, ...command],
      {
        encoding: 'utf8',
        stdio: 'pipe',
        maxBuffer: 1 << 28,
      },
    );
    const seconds = (performance.now() - startedMs) / 1000;
    const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(
      readFileSync(usageFile, 'utf8'),
    ) as NodeJS.ResourceUsage;
    const cpuSeconds = (userCPUTime + systemCPUTime) / 1e6;
    return { output: JSON.parse(text) as Output, seconds, cpuSeconds, peakMegabytes: (1024 * maxRSS) / 1e6 };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
