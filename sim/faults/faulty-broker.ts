import type { EventSender } from '../../agent/daemon/final-delivery.js';
import type { IdentityEvent } from '../../protocol/identity-event.js';
import { RefusedError } from '../../protocol/transport/connection.js';
import type { Span } from '../network/virtual-network.js';

export interface BrokerFaults {
  /** Whether it says so when it refuses a message, or drops the message silently. */
  reportsRefusals: boolean;
  /** When the camera cannot connect to it. */
  unreachable: readonly Span[];
  /** When its access rules forbid the camera to publish. */
  denied: readonly Span[];
}

/** One simulated agent's connection to the broker. What the broker accepts is passed to `listener`. */
export class FaultyBroker implements EventSender {
  /** The virtual time, which the agent keeps up to date. */
  seconds = 0;
  readonly reportsRefusals: boolean;

  constructor(
    private readonly faults: BrokerFaults,
    private readonly listener: (event: IdentityEvent) => void,
  ) {
    this.reportsRefusals = faults.reportsRefusals;
  }

  get connected(): boolean {
    return !this.isDuring(this.faults.unreachable);
  }

  get takesMessages(): boolean {
    return this.connected && !this.isDuring(this.faults.denied);
  }

  publish(event: IdentityEvent): void {
    if (this.takesMessages) this.listener(event);
  }

  send(events: readonly string[], done: (failure?: unknown) => void): void {
    for (const json of events) this.publish(JSON.parse(json) as IdentityEvent);
    done(this.takesMessages || !this.reportsRefusals ? undefined : new RefusedError('It was refused.'));
  }

  private isDuring(spans: readonly Span[]): boolean {
    return spans.some(
      ({ fromSeconds, untilSeconds }) => this.seconds >= fromSeconds && this.seconds < untilSeconds,
    );
  }
}
