// Publishes the agent's status, and detects a duplicate: another running agent with the same camera name.
import { setTimeout as sleep } from 'node:timers/promises';
import { decodeJson, encodeJson } from '../../protocol/public-messages.js';
import { type OfflineStatus, type OnlineStatus, statusSchema } from '../../protocol/status.js';
import { ThrottledWarnings } from '../../protocol/transport/throttled-warnings.js';
import type { Notify } from '../../protocol/notify.js';
import { type Connection, RefusedError } from '../../protocol/transport/connection.js';
import type { FinalDelivery } from './final-delivery.js';

export const STATUS_PERIOD_MS = 5000;
/** How long a starting agent waits to hear from another that the retained status says is online. */
const DUPLICATE_WAIT_MS = 1500;
/** The least time between statuses, which also keeps two duplicates from answering each other at full speed. */
const MIN_STATUS_GAP_MS = 500;
const OFFLINE_STATUS_TIMEOUT_MS = 2000;
const DUPLICATE_MEMORY_MS = 3 * STATUS_PERIOD_MS;

export interface PresenceOptions {
  topic: string;
  camera: string;
  instance: string;
  status: () => OnlineStatus;
  /** Is told of each status sent and heard back, which proves that the broker takes this camera's messages. */
  delivery: Pick<FinalDelivery, 'noteStatusSent' | 'noteStatusHeard'>;
  notify: Notify;
}

export function offlineStatus(camera: string, instance: string, reason: OfflineStatus['reason']): Uint8Array {
  return encodeJson({ version: 1, camera, instance, state: 'offline', reason } satisfies OfflineStatus);
}

export class Presence {
  private sawOtherInstance = false;
  private duplicateHeardAtMs = -Infinity;
  private publishedAtMs = -Infinity;
  private changed = false;
  private left = false;
  private readonly warnings: ThrottledWarnings;

  constructor(
    private readonly connection: Connection,
    private readonly options: PresenceOptions,
  ) {
    this.warnings = new ThrottledWarnings(options.notify);
  }

  get duplicate(): boolean {
    return performance.now() - this.duplicateHeardAtMs < DUPLICATE_MEMORY_MS;
  }

  /**
   * Throws if a duplicate is running. If this agent went on, the neighbours would drop their sessions with that one.
   */
  async enter(): Promise<void> {
    const { topic, camera } = this.options;
    await this.connection.subscribe(topic, (_topic, payload, retained) => this.hear(payload, retained));
    // The broker sends the retained status before it confirms this one.
    await this.publishStatus();
    const deadlineMs = performance.now() + (this.sawOtherInstance ? DUPLICATE_WAIT_MS : 0);
    while (!this.duplicate && performance.now() < deadlineMs) await sleep(25);
    if (!this.duplicate) return;
    this.left = true;
    throw new Error(
      `Duplicate camera: another agent is already running as "${camera}". Stop it, or rename one.`,
    );
  }

  poll(nowMs: number): void {
    if (nowMs - this.publishedAtMs >= (this.changed ? MIN_STATUS_GAP_MS : STATUS_PERIOD_MS)) this.announce();
  }

  /** Publishes the next status early. */
  noteChange(): void {
    this.changed = true;
  }

  announce(): void {
    if (!this.left) void this.publishStatus();
  }

  async leave(reason: OfflineStatus['reason']): Promise<void> {
    if (this.left) return;
    this.left = true;
    const published = this.publish(offlineStatus(this.options.camera, this.options.instance, reason));
    await Promise.race([published, sleep(OFFLINE_STATUS_TIMEOUT_MS, undefined, { ref: false })]);
  }

  private publishStatus(): Promise<void> {
    const status = this.options.status();
    this.options.delivery.noteStatusSent(status.uptimeSeconds, performance.now());
    return this.publish(encodeJson(status));
  }

  private async publish(payload: Uint8Array): Promise<void> {
    this.publishedAtMs = performance.now();
    this.changed = false;
    await this.connection
      .publish(this.options.topic, payload, { retain: true, confirm: true })
      .catch((error) => {
        // If the broker is away, the next connect announces again.
        if (error instanceof RefusedError) this.warnings.warn(`${error.message} Check its access rules.`);
      });
  }

  private hear(payload: Uint8Array, retained: boolean): void {
    const { camera, instance, delivery, notify } = this.options;
    const status = decodeJson(payload, statusSchema);
    if (status?.instance === instance && status.state === 'online')
      return delivery.noteStatusHeard(status.uptimeSeconds, performance.now());
    if (retained) {
      // It may be left over from a crash that the broker has not noticed yet.
      this.sawOtherInstance ||= status?.state === 'online';
      return;
    }
    if (status?.state === 'online') {
      if (!this.duplicate) notify('warn', `Duplicate camera: another agent is also running as "${camera}".`);
      this.duplicateHeardAtMs = performance.now();
    }
    // Another message has replaced our status, perhaps an earlier connection's last will. So we publish ours again.
    this.changed = true;
  }
}
