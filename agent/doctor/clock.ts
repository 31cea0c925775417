import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import type { Notes } from './findings.js';

/** A board with no battery wakes in 1970, or on the day that its system was built. */
const EARLIEST_YEAR = 2025;
const ASK_TIMEOUT_MS = 5000;

export const SYNCHRONISE = 'Run: sudo timedatectl set-ntp true. Give every device the same time server.';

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
  const now = new Date();
  const says = `This device's clock says ${now.toISOString().slice(0, 19)}Z`;
  if (now.getUTCFullYear() < EARLIEST_YEAR) return notes.fail(`${says}, which is long past.`, SYNCHRONISE);
  const synchronised = await isSynchronised();
  if (synchronised === undefined) notes.skip(`${says}. No time service here says if it is synchronised.`);
  else if (synchronised) notes.ok(`${says}, and is synchronised.`);
  else notes.warn(`${says}, and is not synchronised.`, SYNCHRONISE);
}
