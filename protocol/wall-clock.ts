// Recognises a wall clock that has not been set, and words what is said about it.

/** A board with no clock battery boots in 1970, or on the day that its system was built. */
export const EARLIEST_PLAUSIBLE_SECONDS = Date.UTC(2025, 0, 1) / 1000;

export const SYNCHRONISE = 'Run: sudo timedatectl set-ntp true. Give every device the same time server.';

/** To the second, in UTC. */
export function formatTime(seconds: number): string {
  return new Date(1000 * Math.round(seconds)).toISOString().replace('.000Z', 'Z');
}
