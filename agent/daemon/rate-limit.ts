// Limits on how fast an agent takes messages from a neighbour, and how fast it sends a backlog of final events.

export interface MessageRate {
  messagesPerSecond: number;
  bytesPerSecond: number;
}

/** What an agent takes from one neighbour: far above any real need, and low enough to keep it responsive. */
export const NEIGHBOUR_RATE: MessageRate = { messagesPerSecond: 5000, bytesPerSecond: 16 << 20 };

/** After an outage every camera sends its backlog at once, and a listener on a plain Mosquitto takes some 500 a second. */
const SITE_FINALS_PER_SECOND = 300;
const LEAST_FINALS_PER_SECOND = 10;
const MOST_FINALS_PER_SECOND = 150;

/** How many finals a second one camera of a site may send. */
export function backlogRate(cameraCount: number): number {
  const share = SITE_FINALS_PER_SECOND / cameraCount;
  return Math.min(MOST_FINALS_PER_SECOND, Math.max(LEAST_FINALS_PER_SECOND, share));
}

/** A token bucket that holds one second's allowance. */
export class RateLimit {
  private messages = 0;
  private bytes = 0;
  private filledAtSeconds = -Infinity;

  constructor(private readonly rate: MessageRate) {}

  admits(bytes: number, nowSeconds: number): boolean {
    const { messagesPerSecond, bytesPerSecond } = this.rate;
    const elapsedSeconds = nowSeconds - this.filledAtSeconds;
    this.filledAtSeconds = nowSeconds;
    this.messages = Math.min(messagesPerSecond, this.messages + elapsedSeconds * messagesPerSecond);
    this.bytes = Math.min(bytesPerSecond, this.bytes + elapsedSeconds * bytesPerSecond);
    if (this.messages < 1 || this.bytes < bytes) return false;
    this.messages--;
    this.bytes -= bytes;
    return true;
  }
}
