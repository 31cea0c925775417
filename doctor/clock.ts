// Checks that this device's clock is set, and that a time service keeps it synchronised.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { EARLIEST_PLAUSIBLE_SECONDS, formatTime, SYNCHRONISE } from '../protocol/wall-clock.js';
import type { Notes } from './findings.js';

const ASK_TIMEOUT_MS = 5000;

const TIME_SERVICES = [
  {
    command: ['timedatectl', 'show', '--property=NTPSynchronized'],
    answer: /^NTPSynchronized=(?:(yes)|no)/m,
  },
  { command: ['chronyc', '-n', 'tracking'], answer: /^Leap status *: (?:Not synchronised|(\w))/m },
];

async function isSynchronised(): Promise<boolean | undefined> {
  for (const { command, answer } of TIME_SERVICES) {
    const asked = promisify(execFile)(command[0], command.slice(1), { timeout: ASK_TIMEOUT_MS });
    const match = answer.exec((await asked.catch(() => undefined))?.stdout ?? '');
    if (match) return match[1] !== undefined;
  }
  return undefined;
}

export async function checkOwnClock(notes: Notes): Promise<void> {
  const nowSeconds = Date.now() / 1000;
  const says = `This device's clock says ${formatTime(nowSeconds)}`;
  if (nowSeconds < EARLIEST_PLAUSIBLE_SECONDS) return notes.fail(`${says}, which is long past.`, SYNCHRONISE);
  const synchronised = await isSynchronised();
  if (synchronised === undefined) notes.skip(`${says}. No time service here says if it is synchronised.`);
  else if (synchronised) notes.ok(`${says}, and is synchronised.`);
  else notes.warn(`${says}, and is not synchronised.`, SYNCHRONISE);
}
