// One camera of `baton sim` and of the experiments.
import type { CostModel } from '../../coordinator-free/costs/cost-model.js';
import { Peer } from '../../coordinator-free/peer/peer.js';
import type { PeerOptions, PeerOutput, StoredObservation } from '../../coordinator-free/peer/types.js';
import { type Observation, shiftObservation } from '../../protocol/observation.js';
import { type Script, ScriptedStation } from './scripted-station.js';

export interface CameraStationOptions extends Script, Pick<PeerOptions, 'neighbours' | 'linking'> {
  /** Called at each start, with what the camera had learnt. */
  costs(learnt: unknown): CostModel;
  overlap(learnt: unknown): PeerOptions['overlap'];
  /** Sees each output once it is stored. */
  onOutput(output: PeerOutput): void;
}

/** A simulated camera: the real peer, with a plain map for a store. A thousand of them fit in one process. */
export class CameraStation extends ScriptedStation<Peer> {
  costs: CostModel | undefined;
  readonly store = new Map<string, StoredObservation>();
  readonly finishedObservations = new Map<string, Observation>();
  /** The peer of each run, since a restart makes a new one. Their figures are added up. */
  readonly runs: Peer[] = [];
  private learnt: unknown;
  private errorSeconds = 0;

  constructor(private readonly options: CameraStationOptions) {
    super(options);
  }

  protected boot(seconds: number): Peer {
    const { camera, neighbours, linking, mode, costs, faults } = this.options;
    this.errorSeconds = this.clockErrorSeconds(seconds);
    this.costs = costs(this.learnt);
    const peer = new Peer({
      ...{ camera, neighbours, linking, mode, costs: this.costs },
      overlap: this.options.overlap(this.learnt),
      incarnation: this.runs.length + 1,
      liveClock: faults?.clockSteps !== undefined,
      stored: [...this.store.values()],
    });
    this.runs.push(peer);
    return peer;
  }

  protected tick(peer: Peer, seconds: number): void {
    const errorSeconds = this.clockErrorSeconds(seconds);
    peer.tick(seconds - this.bootSeconds, seconds + this.errorSeconds);
    if (errorSeconds !== this.errorSeconds) peer.stepClock(errorSeconds - this.errorSeconds);
    this.errorSeconds = errorSeconds;
  }

  protected observe(peer: Peer, observation: Observation, inView: boolean): void {
    peer.observe(shiftObservation(observation, this.clockErrorSeconds(observation.enter)), inView);
  }

  protected advance(peer: Peer, seconds: number): void {
    peer.advance(seconds + this.errorSeconds);
  }

  protected noteOutput(output: PeerOutput): void {
    for (const stored of output.store) this.store.set(stored.observation.id, stored);
    for (const observation of output.ended) this.finishedObservations.set(observation.id, observation);
    if (output.learnt !== undefined) this.learnt = output.learnt;
    this.options.onOutput(output);
  }
}
