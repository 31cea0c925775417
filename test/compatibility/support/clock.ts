import { spawnSync } from 'node:child_process';

/** Every release is recorded as if on this day, so that no stored time or certificate lies in a test's future. */
export const RECORDING_DAY = '2025-01-01';
/** A certificate lasts ten years. */
export const CERTIFICATES_EXPIRE = '2034-12-01';

/** The environment that starts a program's wall clock on that day, or undefined if faketime is not installed. */
export function clockAt(day: string) {
  const { status, stdout } = spawnSync('faketime', ['-m', '-f', '+0', 'printenv', 'LD_PRELOAD'], {
    encoding: 'utf8',
  });
  if (status !== 0) return undefined;
  const offsetSeconds = Math.round((Date.parse(day) - Date.now()) / 1000);
  return { LD_PRELOAD: stdout.trim(), FAKETIME: `${offsetSeconds}`, FAKETIME_DONT_FAKE_MONOTONIC: '1' };
}
