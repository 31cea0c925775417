// A peer together with its store and its clock: all the parts of an agent that decide anything.
import type { CostModel } from '../../coordinator-free/costs/cost-model.js';
import { Peer } from '../../coordinator-free/peer/peer.js';
import type { PeerOptions, PeerOutput } from '../../coordinator-free/peer/types.js';
import { type Observation, shiftObservation } from '../../protocol/observation.js';
import type { Notify } from '../../protocol/notify.js';
import type { Store } from '../store/store.js';
import { AgentClock, type ClockReading } from './agent-clock.js';
import type { Resumption } from './camera-source.js';
import { Journal } from './journal.js';
import { OpenTracks } from './open-tracks.js';

/**
 * Our clock is disputed unless some neighbour's is within this of it. Hearing no neighbour counts as a dispute, since a
 * clock that is far out can itself make TLS fail.
 */
const DISPUTED_SECONDS = 3600;

export interface StoredPeerOptions extends Pick<PeerOptions, 'camera' | 'neighbours' | 'linking' | 'mode'> {
  /** Given what the camera had learnt before this start. */
  createCosts(learnt: unknown): CostModel;
  overlapOptions?(learnt: unknown): PeerOptions['overlap'];
  store: Store;
  live: boolean;
  start: ClockReading;
  retentionDays: number;
  notify: Notify;
}

/**
 * It has no timer or socket, so the fault simulator runs it too. A live source gives it steady times (see
 * steady-time.ts), and it turns them into wall-clock times.
 */
export class StoredPeer {
  /** Both are replaced by `forget`. */
  peer!: Peer;
  costs!: CostModel;
  readonly openTracks = new OpenTracks();
  /**
   * Set once the agent has been connected. Until then nobody has its times, so those from an unset clock can be
   * corrected.
   */
  mayHaveBeenHeard = false;
  private readonly clock: AgentClock | undefined;
  private readonly journal: Journal;
  private clockHasBeenSet = false;
  private lastTick: [monotonicSeconds: number, wallSeconds: number];
  private source: 'unread' | 'read' | 'ended' = 'unread';
  private resumption: Resumption | undefined;
  /** For each person in view, how far the clock was ahead of steady time when they were first seen. */
  private readonly aheadSecondsOf = new Map<string, number>();

  constructor(private readonly options: StoredPeerOptions) {
    const { store, live, start, retentionDays, notify } = options;
    this.lastTick = [start.monotonicSeconds, start.wallSeconds];
    this.clock = live ? new AgentClock(start, notify) : undefined;
    this.journal = new Journal(store, { liveSeconds: this.clock?.seconds, retentionDays, notify });
    const stored = this.startPeer(start.wallSeconds);
    this.resumption = {
      firstObservationNumber: this.journal.position.nextObservationNumber,
      reportedUpToSeconds: this.journal.position.seconds,
      stored,
    };
  }

  get finished(): boolean {
    return this.peer.finished;
  }

  get dueSeconds(): number {
    return this.peer.dueSeconds;
  }

  get clockSteps(): number {
    return this.clock?.steps ?? 0;
  }

  /** Where to resume the source. Undefined at a second call, and for a recording that has been read to its end. */
  takeResumption(): Resumption | undefined {
    const { resumption } = this;
    this.resumption = undefined;
    return this.journal.position.ended ? undefined : resumption;
  }

  tick(monotonicSeconds: number, wallSeconds: number): void {
    const { clock, peer, journal } = this;
    this.lastTick = [monotonicSeconds, wallSeconds];
    if (!clock) return peer.tick(monotonicSeconds, wallSeconds);
    this.clockHasBeenSet ||= !clock.isUnset;
    const stepSeconds = clock.tick(monotonicSeconds, wallSeconds);
    peer.tick(monotonicSeconds, clock.seconds - stepSeconds);
    journal.noteTime(clock.seconds - stepSeconds, peer.clockDisagreementSeconds > DISPUTED_SECONDS);
    if (stepSeconds === 0) return;
    // Until the clock has been set, the times stamped so far move with each of its steps.
    const restamp = !this.clockHasBeenSet && !this.mayHaveBeenHeard;
    peer.stepClock(stepSeconds, restamp);
    journal.noteClockStep(stepSeconds, restamp);
    if (!restamp) return;
    this.openTracks.restamp(stepSeconds);
    for (const [id, seconds] of this.aheadSecondsOf) this.aheadSecondsOf.set(id, seconds + stepSeconds);
  }

  /** Returns the observation with the times that it is stored and published with. */
  observe(seen: Observation, inView: boolean): Observation {
    const aheadSeconds = this.aheadSecondsOf.get(seen.id) ?? this.clock?.aheadOfSteadySeconds ?? 0;
    if (inView) this.aheadSecondsOf.set(seen.id, aheadSeconds);
    else this.aheadSecondsOf.delete(seen.id);
    const observation = shiftObservation(seen, aheadSeconds);
    this.journal.noteObservation(observation);
    const told = this.openTracks.pass(observation, inView);
    if (told) this.peer.observe(told, inView);
    return observation;
  }

  /** Every observation that entered before this time of the source has been given. */
  advance(sourceSeconds: number): void {
    this.journal.position.seconds = sourceSeconds + (this.clock?.aheadOfSteadySeconds ?? 0);
    this.peer.advance(this.journal.position.seconds);
    if (this.source === 'unread') this.source = 'read';
  }

  endSource(): void {
    const { position } = this.journal;
    // A recording with no frames may be one that is yet to be written.
    position.ended = !this.clock && position.seconds !== null;
    this.peer.advance(Infinity);
    this.source = 'ended';
  }

  receive(fromCamera: string, payload: Uint8Array): void {
    this.peer.receive(fromCamera, payload);
  }

  /** Whatever it returns has been stored. */
  drain(): PeerOutput {
    const output = this.peer.drain();
    this.journal.record(output);
    return output;
  }

  /**
   * After a drain: erases an identity from the store, and starts a new peer from what is left, as a restart would. So
   * nothing that the old one held survives: its ledger, tracks and links, its copies of the neighbours' observations,
   * and those that it learnt from. The neighbours send again what they still have. Returns how many were erased.
   */
  forget(identity: string): number {
    const [monotonicSeconds, wallSeconds] = this.lastTick;
    const erasedIds = this.options.store.erase(identity);
    const kept = this.startPeer(wallSeconds);
    for (const observation of this.openTracks.resume(kept, erasedIds)) this.peer.observe(observation, true);
    this.peer.tick(monotonicSeconds, this.clock?.seconds ?? wallSeconds);
    if (this.source !== 'unread')
      this.peer.advance(this.source === 'ended' ? Infinity : this.journal.position.seconds!);
    return erasedIds.length;
  }

  /** Returns the stored observations that it starts from. */
  private startPeer(wallSeconds: number): Observation[] {
    const { camera, neighbours, linking, mode, store, live: liveClock } = this.options;
    const { incarnation, observations: stored, learnt } = store.recover(wallSeconds);
    const costs = (this.costs = this.options.createCosts(learnt));
    const overlap = this.options.overlapOptions?.(learnt);
    this.peer = new Peer({
      camera,
      neighbours,
      linking,
      mode,
      costs,
      overlap,
      incarnation,
      liveClock,
      stored,
    });
    return stored.map(({ observation }) => observation);
  }
}
