// Runs and reports the steps of `npm run check-package`.
import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';

export const ROOT = resolve(import.meta.dirname, '../..');

const TIMEOUT_MS = 15 * 60_000;
/** Environment variables that a user's shell would not have, and that could make a broken install work. */
const HIDDEN_VARIABLES =
  /^(npm_config_(onnx|local_prefix|loglevel)|npm_(package|lifecycle)_|ONNXRUNTIME_|NODE_PATH$)/i;

/** Gives the standard output, or throws with all that was printed. */
export function run(program: string, args: string[], cwd: string, extra: NodeJS.ProcessEnv = {}): string {
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !HIDDEN_VARIABLES.test(name)),
  );
  const settings = { cwd, env: { ...env, ...extra }, timeout: TIMEOUT_MS, maxBuffer: 1 << 28 };
  const { status, stdout, stderr, error } = spawnSync(program, args, { ...settings, encoding: 'utf8' });
  if (status === 0) return stdout;
  throw new Error(`${program} ${args.join(' ')} failed (${error?.message ?? status}):\n${stdout}${stderr}`);
}

function report(title: string, remark: string | void, startMs: number): void {
  const seconds = ((performance.now() - startMs) / 1000).toFixed(0);
  console.log(`ok  ${title}${remark ? `: ${remark}` : ''} (${seconds} s)`);
}

/** `check` throws, or may return a remark. */
export function step(title: string, check: () => string | void): void {
  const startMs = performance.now();
  report(title, check(), startMs);
}

export async function asyncStep(title: string, check: () => Promise<string>): Promise<void> {
  const startMs = performance.now();
  report(title, await check(), startMs);
}
