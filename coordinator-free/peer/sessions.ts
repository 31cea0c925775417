// A peer's sessions with its neighbours: what it sends when one begins, and where each record that comes goes.
import type { GroupedObservation } from '../../protocol/observation.js';
import type { PeerRecord } from '../../protocol/peer-message.js';
import { Channel } from './channel.js';
import { needsFromSeconds } from './forgetting.js';
import type { Grouping } from './grouping/grouping.js';
import type { Linking, PeerParts } from './linking.js';
import { Neighbour } from './neighbour.js';
import { receivedObservation } from './observations.js';

/** A stored time counts as in the future beyond this, which is more than a routine correction of the clock. */
const FUTURE_SECONDS = 10;

export class Sessions {
  /** By the channels that have been closed. A new one starts above them, since their messages may still be on the way. */
  private epochsUsed = 0;

  constructor(
    private readonly parts: PeerParts,
    private readonly linking: Linking,
    private readonly grouping: Grouping,
  ) {
    for (const neighbour of parts.neighbours) this.connect(neighbour);
  }

  add(camera: string): Neighbour {
    const { byCamera, neighbours, everyone, candidates, options } = this.parts;
    const neighbour = new Neighbour(camera, candidates.graph, options.linking);
    byCamera.set(camera, neighbour);
    neighbours.push(neighbour);
    everyone.push(neighbour);
    this.grouping.addNeighbour(neighbour);
    this.connect(neighbour);
    return neighbour;
  }

  remove(neighbour: Neighbour): void {
    const { byCamera, neighbours, everyone } = this.parts;
    this.startSession(neighbour, false);
    this.epochsUsed = Math.max(this.epochsUsed, neighbour.channel!.epochsUsed);
    this.grouping.removeNeighbour(neighbour);
    byCamera.delete(neighbour.camera);
    for (const list of [neighbours, everyone]) list.splice(list.indexOf(neighbour), 1);
  }

  private connect(neighbour: Neighbour): void {
    const { clock, options } = this.parts;
    const { mode, incarnation = 0, linking } = options;
    const { silenceSeconds } = linking;
    neighbour.channel = new Channel(
      {
        clock,
        silenceSeconds,
        incarnation: mode === 'online' ? incarnation : undefined,
        epochsUsed: this.epochsUsed,
      },
      {
        onSession: (open) => this.startSession(neighbour, open),
        onRecord: (record) => this.handle(neighbour, record),
        onProgress: ({ reportedUpToSeconds: reported, needsFromSeconds: needed }) => {
          const aheadSeconds = this.aheadSeconds(neighbour);
          if (!neighbour.ended) neighbour.reportedUpToSeconds = reported - aheadSeconds;
          neighbour.needsFromSeconds = Math.max(neighbour.needsFromSeconds, needed - aheadSeconds);
        },
        progress: () => {
          const reportedUpToSeconds = Math.min(
            this.parts.self.reportedUpToSeconds,
            this.grouping.heldFromSeconds,
          );
          if (neighbour.released) return { reportedUpToSeconds, needsFromSeconds: Infinity };
          if (mode === 'batch') return { reportedUpToSeconds, needsFromSeconds: -Infinity };
          return {
            reportedUpToSeconds,
            needsFromSeconds: needsFromSeconds(this.parts, neighbour, reportedUpToSeconds),
          };
        },
      },
    );
  }

  /** `open` is false when the neighbour has been given up, and what it last reported still stands. */
  startSession(neighbour: Neighbour, open: boolean): void {
    this.linking.onSession(neighbour);
    neighbour.clear();
    this.grouping.onSession(neighbour);
    if (!open) return;
    neighbour.send({ kind: 'hello' });
    neighbour.reportedUpToSeconds = neighbour.needsFromSeconds = -Infinity;
    this.sendPast(neighbour);
    if (this.parts.self.ended) neighbour.send({ kind: 'ping' });
  }

  private sendPast(neighbour: Neighbour, wanted?: (observation: GroupedObservation) => boolean): void {
    // No link can reach these any more, but a neighbour that restarted has nothing else to learn from.
    for (const old of this.parts.costs.historyFor(neighbour.camera))
      if (!this.parts.ledger.observations.has(old.id) && (wanted?.(old) ?? true))
        neighbour.sendOldObservation(old);
    this.sendStoredObservations(neighbour, wanted);
  }

  /** A stored observation that lies in the future was timed by another clock, and would only mislead. */
  sendStoredObservations(neighbour: Neighbour, wanted?: (observation: GroupedObservation) => boolean): void {
    const latestSeconds = this.parts.options.liveClock
      ? this.parts.clock.wallSeconds + FUTURE_SECONDS
      : Infinity;
    for (const own of this.parts.ledger.observations.values()) {
      if (own.inView || own.held || (own.restored && own.observation.leave > latestSeconds)) continue;
      if (wanted?.(own.observation) ?? true) neighbour.sendObservation(own);
    }
  }

  handle(from: Neighbour, record: PeerRecord): void {
    const { ledger } = this.parts;
    if (record.kind === 'observation') {
      const own = from.channel ? undefined : ledger.observations.get(record.observation.id)?.observation;
      const observation =
        own ?? receivedObservation(record.observation, from.camera, this.aheadSeconds(from));
      return this.linking.onObservation(from.note(observation, record.inView));
    }
    if (record.kind === 'hello' && !from.saidHello) {
      from.saidHello = true;
      // These went without their marks, which it might not have understood.
      this.sendPast(from, ({ joined, outlasted }) => Boolean(joined || outlasted));
    }
    if (this.grouping.receive(from, record, this.aheadSeconds(from))) return;
    if (record.kind === 'follow') ledger.sendFollowed(from, record.observation);
    if (record.kind === 'followed' && from.parents.has(record.observation))
      from.parents.set(record.observation, record);
    if (record.kind === 'claim') ledger.receiveClaim(from, record.predecessor, record.successor);
    if (record.kind === 'identity') {
      const remote = from.observations.get(record.observation);
      if (remote) ledger.receiveIdentity(remote, record);
    }
    this.linking.onRecord(from, record);
  }

  /** Tells a neighbour, as soon as it is so, that none of its observations can precede one of ours any more. */
  release(neighbour: Neighbour): void {
    const { self, ledger } = this.parts;
    const channel = neighbour.channel!;
    if (neighbour.released) {
      neighbour.parted ||= neighbour.needsFromSeconds === Infinity && channel.flushed;
      return;
    }
    const free =
      neighbour.unwanted ||
      (self.ended
        ? ledger.pending.size === 0 && this.grouping.isGrouped
        : neighbour.ended &&
          this.parts.options.mode === 'online' &&
          needsFromSeconds(this.parts, neighbour, self.reportedUpToSeconds) > neighbour.lastLeaveSeconds);
    if (!free) return;
    neighbour.released = true;
    neighbour.send({ kind: 'ping' });
    channel.sendProgressSoon();
  }

  private aheadSeconds({ channel }: Neighbour): number {
    return this.parts.options.liveClock ? (channel?.offset.correctionSeconds ?? 0) : 0;
  }
}
