import { execFile, execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { builtFile } from '../protocol/built-file.js';

export interface Measured<Output> {
  output: Output;
  seconds: number;
  cpuSeconds: number;
  peakMegabytes: number;
}

const SETTINGS = { encoding: 'utf8', stdio: 'pipe', maxBuffer: 1 << 28 } as const;

/** Runs the built command with `--json` and a scratch `--out`, and measures its whole process. */
export function runBaton<Output>(args: string[]): Measured<Output> {
  const run = prepare<Output>(args);
  try {
    return run.measure(execFileSync(process.execPath, run.words, SETTINGS));
  } finally {
    run.clear();
  }
}

/** The same, while this process goes on. */
export async function runBatonMeanwhile<Output>(args: string[]): Promise<Measured<Output>> {
  const run = prepare<Output>(args);
  try {
    return run.measure((await promisify(execFile)(process.execPath, run.words, SETTINGS)).stdout);
  } finally {
    run.clear();
  }
}

function prepare<Output>(args: string[]): {
  words: string[];
  measure(text: string): Measured<Output>;
  clear(): void;
} {
  const folder = mkdtempSync(join(tmpdir(), 'baton-bench-'));
  const usageFile = join(folder, 'usage.json');
  const hook = `import { writeFileSync } from 'node:fs';
    process.on('exit', () => writeFileSync(${JSON.stringify(usageFile)}, JSON.stringify(process.resourceUsage())));`;
  const command = [fileURLToPath(builtFile('cli/main.js')), ...args, '--json', '--out', join(folder, 'out')];
  const startedMs = performance.now();
  return {
    words: ['--import', `data:text/javascript,${encodeURIComponent(hook)}`, ...command],
    measure(text) {
      const seconds = (performance.now() - startedMs) / 1000;
      const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(
        readFileSync(usageFile, 'utf8'),
      ) as NodeJS.ResourceUsage;
      const cpuSeconds = (userCPUTime + systemCPUTime) / 1e6;
      return {
        output: JSON.parse(text) as Output,
        seconds,
        cpuSeconds,
        peakMegabytes: (1024 * maxRSS) / 1e6,
      };
    },
    clear: () => rmSync(folder, { recursive: true, force: true }),
  };
}
