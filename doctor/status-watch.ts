// Listens for the status of each camera's agent.
import { setTimeout as sleep } from 'node:timers/promises';
import { decodeJson } from '../protocol/public-messages.js';
import { type Status, statusSchema } from '../protocol/status.js';
import { parseTopic } from '../protocol/topics.js';

/** Agents publish every 5 s. */
const LONGEST_WAIT_MS = 12_000;
/** A broker sends what it has retained just after it confirms a subscription. */
const RETAINED_WAIT_MS = 500;
const POLL_MS = 50;

export interface Heard {
  status: Status;
  /** This device's clock when the status came. Absent for a retained one, which is of unknown age. */
  atSeconds?: number;
}

export class StatusWatch {
  readonly heard = new Map<string, Heard>();

  readonly receive = (topic: string, payload: Uint8Array, retained: boolean): void => {
    const status = decodeJson(payload, statusSchema);
    if (!status || status.camera !== parseTopic(topic)?.camera) return;
    if (retained && this.heard.has(status.camera)) return;
    this.heard.set(status.camera, { status, atSeconds: retained ? undefined : Date.now() / 1000 });
  };

  /** Waits until each agent that was last known as online has spoken again, or has had time to. */
  async settle(): Promise<void> {
    const deadlineMs = performance.now() + LONGEST_WAIT_MS;
    const isAwaited = ({ status, atSeconds }: Heard): boolean =>
      status.state === 'online' && atSeconds === undefined;
    await sleep(RETAINED_WAIT_MS);
    while ([...this.heard.values()].some(isAwaited) && performance.now() < deadlineMs) await sleep(POLL_MS);
  }
}
