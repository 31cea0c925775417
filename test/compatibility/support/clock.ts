import { spawnSync } from 'node:child_process';

/** Every release is recorded as if on this day, so that no stored time or certificate lies in a test's future. */
export const RECORDING_DAY = '2025-01-01';
/** A certificate lasts ten years. */
export const CERTIFICATES_EXPIRE = '2034-12-01';

/** The environment that starts a program's wall clock on that day, or undefined if faketime is not installed. */
export function clockAt(day: string) {
  // The offset counts from the true time, which this process does not know if it is under faketime itself.
  const ask = ['-m', '-f', '+0', 'sh', '-c', 'date +%s; printenv LD_PRELOAD'];
  const { status, stdout } = spawnSync('faketime', ask, { encoding: 'utf8' });
  if (status !== 0) return undefined;
  const [nowSeconds, library] = stdout.split('\n');
  const offsetSeconds = Date.parse(day) / 1000 - Number(nowSeconds);
  return { LD_PRELOAD: library, FAKETIME: `${offsetSeconds}`, FAKETIME_DONT_FAKE_MONOTONIC: '1' };
}
