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
  readonly peer: Peer;
  readonly costs: CostModel;
  /**
   * Set once the agent has been connected. Until then nobody has its times, so those from an unset clock can be
   * corrected.
   */
  mayHaveBeenHeard = false;
  private readonly clock: AgentClock | undefined;
  private readonly journal: Journal;
  private clockHasBeenSet = false;
  private resumption: Resumption | undefined;
  /** For each person in view, how far the clock was ahead of steady time when they were first seen. */
  private readonly aheadSecondsOf = new Map<string, number>();

  constructor(options: StoredPeerOptions) {
    const { camera, neighbours, linking, mode, store, live, start, retentionDays, notify } = options;
    this.clock = live ? new AgentClock(start, notify) : undefined;
    this.journal = new Journal(store, { liveSeconds: this.clock?.seconds, retentionDays, notify });
    const { incarnation, observations: stored, learnt } = store.recover(start.wallSeconds);
    const costs = (this.costs = options.createCosts(learnt));
    const overlap = options.overlapOptions?.(learnt);
    this.peer = new Peer({
      camera,
      neighbours,
      linking,
      mode,
      costs,
      overlap,
      incarnation,
      liveClock: live,
      stored,
    });
    this.resumption = {
      firstObservationNumber: this.journal.position.nextObservationNumber,
      reportedUpToSeconds: this.journal.position.seconds,
      stored: stored.map(({ observation }) => observation),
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
    if (!clock) return peer.tick(monotonicSeconds, wallSeconds);
    this.clockHasBeenSet ||= !clock.isUnset;
    const stepSeconds = clock.tick(monotonicSeconds, wallSeconds);
    peer.tick(monotonicSeconds, clock.seconds - stepSeconds);
    journal.noteTime(clock.seconds - stepSeconds, peer.clockDisagreementSeconds > DISPUTED_SECONDS);
    if (stepSeconds === 0) return;
    // If the clock has just been set for the first time, the times stamped so far are corrected too.
    const restamp = !this.clockHasBeenSet && !clock.isUnset && !this.mayHaveBeenHeard;
    peer.stepClock(stepSeconds, restamp);
    journal.noteClockStep(stepSeconds, restamp);
    if (!restamp) return;
    for (const [id, seconds] of this.aheadSecondsOf) this.aheadSecondsOf.set(id, seconds + stepSeconds);
  }

  /** Returns the observation with the times that it is stored and published with. */
  observe(seen: Observation, inView: boolean): Observation {
    const aheadSeconds = this.aheadSecondsOf.get(seen.id) ?? this.clock?.aheadOfSteadySeconds ?? 0;
    if (inView) this.aheadSecondsOf.set(seen.id, aheadSeconds);
    else this.aheadSecondsOf.delete(seen.id);
    const observation = shiftObservation(seen, aheadSeconds);
    this.journal.noteObservation(observation);
    this.peer.observe(observation, inView);
    return observation;
  }

  /** Every observation that entered before this time of the source has been given. */
  advance(sourceSeconds: number): void {
    this.journal.position.seconds = sourceSeconds + (this.clock?.aheadOfSteadySeconds ?? 0);
    this.peer.advance(this.journal.position.seconds);
  }

  endSource(): void {
    const { position } = this.journal;
    // A recording with no frames may be one that is yet to be written.
    position.ended = !this.clock && position.seconds !== null;
    this.peer.advance(Infinity);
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
}
