import { filterCovers } from '../topics.js';
import { checkPayloadSize, type Connection, type Receiver, Subscriptions } from './connection.js';

/** A broker with no sockets, for peers in one process. It delivers in order, on a later turn of the event loop. */
export class MemoryBroker {
  private readonly subscriptions = new Subscriptions();
  private readonly retained = new Map<string, Uint8Array>();
  private queue: (() => void)[] = [];

  connect(): Connection {
    let open = true;
    return {
      get connected() {
        return open;
      },
      reportsRefusals: true,
      publish: async (topic, payload, { retain, confirm } = {}) => {
        checkPayloadSize(topic, payload);
        if (!open && confirm) throw new Error('The connection is closed.');
        if (!open) return;
        if (retain) this.retained.set(topic, payload);
        this.later(() => this.subscriptions.deliver(topic, payload, false));
      },
      subscribe: (filter, handler) =>
        this.subscribe(filter, (topic, payload, retained) => {
          if (open) handler(topic, payload, retained);
        }),
      firstAttempt: () => Promise.resolve(),
      onConnect: () => {},
      close: async () => {
        open = false;
      },
    };
  }

  /** Takes its turn in the queue, so that it hears nothing that was published before it. */
  private subscribe(filter: string, receiver: Receiver): Promise<void> {
    const topics = /[+#]/.test(filter) ? [...this.retained.keys()] : [filter];
    const kept = topics
      .filter((topic) => this.retained.has(topic) && filterCovers(filter, topic))
      .map((topic) => [topic, this.retained.get(topic)!] as const);
    return new Promise((resolve) =>
      this.later(() => {
        this.subscriptions.add(filter, receiver);
        for (const [topic, payload] of kept) receiver(topic, payload, true);
        resolve();
      }),
    );
  }

  private later(delivery: () => void): void {
    if (this.queue.push(delivery) > 1) return;
    setImmediate(() => {
      const due = this.queue;
      this.queue = [];
      for (const deliver of due) deliver();
    });
  }
}
