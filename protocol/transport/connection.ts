// What all connections to a broker have in common, whether over MQTT or in memory.
import { filterCovers, MAX_PAYLOAD_BYTES } from '../topics.js';
import type { Transport } from '../transport.js';

/** `retained` marks a message that the broker had kept, as against one that was just published. */
export type Receiver = (topic: string, payload: Uint8Array, retained: boolean) => void;

/** Published, and retained, by the broker when the connection breaks with no goodbye. */
export interface LastWill {
  topic: string;
  payload: Uint8Array;
}

/**
 * A transport whose broker may come and go. While it is away nothing is queued: a publish with `confirm`
 * rejects, and any other is dropped.
 */
export interface Connection extends Transport {
  /** If false, the broker may confirm even a message that its access rules drop, as MQTT 3.1.1 allows. */
  readonly reportsRefusals: boolean;
  subscribe(filter: string, handler: Receiver): Promise<void>;
  /** Settles with the first attempt to connect. After a rejection it still keeps trying, until closed. */
  firstAttempt(): Promise<void>;
  /** Called after each later connect, once the subscriptions are back. */
  onConnect(listener: () => void): void;
}

/** The broker answered a message, and said that it does not take it. */
export class RefusedError extends Error {}

export function checkPayloadSize(topic: string, payload: Uint8Array): void {
  if (payload.length <= MAX_PAYLOAD_BYTES) return;
  throw new Error(`A message on ${topic} has ${payload.length} bytes; the limit is ${MAX_PAYLOAD_BYTES}.`);
}

/** Finds the receivers of a topic. A filter with no wildcard costs one look-up, however many there are. */
export class Subscriptions {
  private readonly exact = new Map<string, Receiver[]>();
  private readonly wild = new Map<string, Receiver[]>();

  add(filter: string, receiver: Receiver): void {
    const table = /[+#]/.test(filter) ? this.wild : this.exact;
    table.set(filter, [...(table.get(filter) ?? []), receiver]);
  }

  filters(): string[] {
    return [...this.exact.keys(), ...this.wild.keys()];
  }

  deliver(topic: string, payload: Uint8Array, retained: boolean): void {
    for (const receiver of this.exact.get(topic) ?? []) receiver(topic, payload, retained);
    for (const [filter, receivers] of this.wild) {
      if (filterCovers(filter, topic)) for (const receiver of receivers) receiver(topic, payload, retained);
    }
  }
}
