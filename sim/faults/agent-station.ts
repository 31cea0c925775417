// One camera of the fault simulator.
import { FinalDelivery } from '../../agent/daemon/final-delivery.js';
import { STATUS_PERIOD_MS } from '../../agent/daemon/presence.js';
import { StoredPeer } from '../../agent/daemon/stored-peer.js';
import { SqliteStore } from '../../agent/store/sqlite-store.js';
import type { CostModel } from '../../coordinator-free/costs/cost-model.js';
import type { PeerOptions, PeerOutput } from '../../coordinator-free/peer/types.js';
import { type Observation, shiftObservation } from '../../protocol/observation.js';
import type { Notify } from '../../protocol/notify.js';
import { type Script, ScriptedStation } from '../network/scripted-station.js';
import type { FaultyBroker } from './faulty-broker.js';

/** The true wall-clock time at which the virtual clock reads 0. */
export const START_SECONDS = Date.UTC(2026, 0, 1) / 1000;
const RETENTION_DAYS = 30;

export interface AgentStationOptions extends Script, Pick<PeerOptions, 'neighbours' | 'linking'> {
  costs(learnt: unknown): CostModel;
  overlap(learnt: unknown): PeerOptions['overlap'];
  broker: FaultyBroker;
  notify: Notify;
  /** Sees each output once it is stored. */
  onOutput(output: PeerOutput): void;
}

/** A simulated agent: the real peer, clock, journal, SQLite store and delivery of final events. */
export class AgentStation extends ScriptedStation<StoredPeer> {
  readonly store: SqliteStore;
  /** For each observation, the run of the agent that first saw it. Every restart begins a new run. */
  private readonly seenBy = new Map<string, StoredPeer>();
  private delivery!: FinalDelivery;
  private seconds = 0;
  /** How far a live source's steady time is ahead of the virtual clock. */
  private steadyAheadSeconds = 0;
  private statusAtSeconds = 0;
  private wasConnected = false;

  constructor(private readonly options: AgentStationOptions) {
    super(options);
    this.store = new SqliteStore(undefined, { site: 'faults', camera: options.camera, file: null });
  }

  override get finished(): boolean {
    return super.finished && this.wasConnected && this.delivery.idle;
  }

  override get dueSeconds(): number {
    return Math.min(super.dueSeconds, this.peer ? this.statusAtSeconds : Infinity);
  }

  protected boot(seconds: number): StoredPeer {
    const { camera, neighbours, linking, mode, costs, broker, faults, notify } = this.options;
    const { store } = this;
    const live = faults?.clockSteps !== undefined;
    const wallSeconds = this.wallSeconds(seconds);
    this.steadyAheadSeconds = live ? wallSeconds - seconds : 0;
    this.statusAtSeconds = seconds;
    this.wasConnected = false;
    this.delivery = new FinalDelivery(store, broker, { notify, wake: () => {} });
    return new StoredPeer({
      ...{ camera, neighbours, linking, mode, store, live, notify },
      createCosts: costs,
      overlapOptions: this.options.overlap,
      retentionDays: RETENTION_DAYS,
      start: { monotonicSeconds: seconds - this.bootSeconds, wallSeconds, steadySeconds: wallSeconds },
    });
  }

  protected tick(peer: StoredPeer, seconds: number): void {
    this.seconds = this.options.broker.seconds = seconds;
    peer.tick(seconds - this.bootSeconds, this.wallSeconds(seconds));
  }

  protected observe(peer: StoredPeer, observation: Observation, inView: boolean): void {
    // A restarted agent does not continue the observations that were in view when it crashed.
    if ((this.seenBy.get(observation.id) ?? peer) !== peer) return;
    this.seenBy.set(observation.id, peer);
    peer.observe(shiftObservation(observation, this.steadyAheadSeconds), inView);
  }

  protected advance(peer: StoredPeer, seconds: number): void {
    // The script goes on through a restart, so a recording is never marked as read to its end.
    if (seconds === Infinity) peer.peer.advance(Infinity);
    else peer.advance(seconds + this.steadyAheadSeconds);
  }

  protected noteOutput(output: PeerOutput, dies: boolean): void {
    const { broker, onOutput } = this.options;
    const { delivery, seconds } = this;
    const nowMs = 1000 * seconds;
    onOutput(output);
    if (dies) return;
    if (broker.connected && !this.wasConnected) {
      delivery.noteConnect(nowMs);
      this.statusAtSeconds = seconds;
    }
    this.wasConnected = broker.connected;
    this.peer!.mayHaveBeenHeard ||= broker.connected;
    for (const event of output.events) {
      if (event.state === 'final') delivery.noteNewEntries();
      else broker.publish(event);
    }
    if (seconds >= this.statusAtSeconds) {
      this.statusAtSeconds = seconds + STATUS_PERIOD_MS / 1000;
      delivery.noteStatusSent(seconds, nowMs);
      if (broker.takesMessages) delivery.noteStatusHeard(seconds, nowMs);
    }
    delivery.poll(nowMs);
  }

  private wallSeconds(seconds: number): number {
    return START_SECONDS + seconds + this.clockErrorSeconds(seconds);
  }
}
