/**
 * Limits how many messages await confirmation at once. An MQTT 5 broker states a limit, and may drop a client over it.
 */
export class InFlightLimit {
  most = Infinity;
  private count = 0;
  private readonly waiting: (() => void)[] = [];

  /** In the order of the calls, and at once if there is room. */
  async run(send: () => Promise<void>): Promise<void> {
    if (this.count < this.most && this.waiting.length === 0) this.count++;
    else await new Promise<void>((resolve) => this.waiting.push(resolve));
    try {
      await send();
    } finally {
      const next = this.waiting.shift();
      if (next) next();
      else this.count--;
    }
  }
}
