/** An MQTT 5 broker says how many unconfirmed messages it takes at once, and may drop a client that sends more. */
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
