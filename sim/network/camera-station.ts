import type { CostModel } from '../../coordinator-free/costs/cost-model.js';
import { Peer } from '../../coordinator-free/peer/peer.js';
import type { PeerOptions, PeerOutput, StoredObservation } from '../../coordinator-free/peer/types.js';
import type { Observation } from '../../protocol/observation.js';
import type { Span, Station } from './virtual-network.js';

export interface CameraFaults {
  /** It is down, and then restarts from its store. With `mute` it dies between storing and sending. */
  outages?: readonly (Span & { mute?: boolean })[];
  /** Its wall clock jumps. With any of these, even an empty list, the camera is live and stamps by that clock. */
  clockSteps?: readonly { atSeconds: number; bySeconds: number }[];
}

export interface CameraStationOptions extends Pick<
  PeerOptions,
  'camera' | 'neighbours' | 'linking' | 'mode'
> {
  /** Called at each start, with what the camera had learnt. */
  costs(learnt: unknown): CostModel;
  observations: readonly Observation[];
  /** When the source ends. */
  endSeconds: number;
  faults?: CameraFaults;
  /** Sees each output once it is stored. */
  onOutput(output: PeerOutput): void;
}

interface Sighting {
  atSeconds: number;
  observation: Observation;
  inView: boolean;
}

/** A simulated camera: the real peer, a store that survives crashes, and people passing on the virtual clock. */
export class CameraStation implements Station {
  readonly camera: string;
  peer: Peer | undefined;
  costs: CostModel | undefined;
  readonly store = new Map<string, StoredObservation>();
  /** Every run of its peer, for totals. */
  readonly runs: Peer[] = [];
  private learnt: unknown;
  private readonly sightings: Sighting[];
  private nextSighting = 0;
  private readonly outages: NonNullable<CameraFaults['outages']>[number][];
  /** Each run's monotonic clock starts afresh. */
  private bootSeconds = 0;
  private dying = false;
  private ended = false;

  constructor(private readonly options: CameraStationOptions) {
    const { camera, observations, mode, faults } = options;
    this.camera = camera;
    this.outages = [...(faults?.outages ?? [])].sort((a, b) => a.fromSeconds - b.fromSeconds);
    this.sightings = observations.flatMap((observation) => {
      const left = { atSeconds: observation.leave, observation, inView: false };
      return mode === 'batch' ? [left] : [{ atSeconds: observation.enter, observation, inView: true }, left];
    });
    this.sightings.sort((a, b) => a.atSeconds - b.atSeconds);
  }

  get finished(): boolean {
    return this.peer?.finished ?? false;
  }

  get dueSeconds(): number {
    const { peer, outages } = this;
    if (!peer) return outages[0].untilSeconds;
    const seen =
      this.sightings[this.nextSighting]?.atSeconds ?? (this.ended ? Infinity : this.options.endSeconds);
    const failing = outages[0]?.mute ? outages[0].untilSeconds : outages[0]?.fromSeconds;
    return Math.min(peer.dueSeconds + this.bootSeconds, seen, failing ?? Infinity);
  }

  wake(seconds: number): Peer | undefined {
    const { outages, sightings } = this;
    for (; outages.length > 0 && seconds >= outages[0].untilSeconds; outages.shift()) this.peer = undefined;
    this.dying = outages.length > 0 && seconds >= outages[0].fromSeconds;
    if (this.dying && !(outages[0].mute && this.peer)) return (this.peer = undefined);
    const peer = (this.peer ??= this.boot(seconds));
    const wallSeconds = this.onWallClock(seconds);
    peer.tick(seconds - this.bootSeconds, wallSeconds);
    for (; sightings[this.nextSighting]?.atSeconds <= seconds; this.nextSighting++) {
      const { observation, inView } = sightings[this.nextSighting];
      peer.observe(this.asSeen(observation, inView), inView);
    }
    this.ended = seconds >= this.options.endSeconds;
    peer.advance(this.ended ? Infinity : wallSeconds);
    return peer;
  }

  handle(output: PeerOutput): PeerOutput['messages'] {
    for (const stored of output.store) this.store.set(stored.observation.id, stored);
    if (output.learnt !== undefined) this.learnt = output.learnt;
    this.options.onOutput(output);
    if (!this.dying || output.store.length === 0) return output.messages;
    this.peer = undefined;
    return [];
  }

  private boot(seconds: number): Peer {
    const { camera, neighbours, linking, mode, costs, faults } = this.options;
    if (this.runs.length > 0) this.bootSeconds = seconds;
    this.costs = costs(this.learnt);
    const peer = new Peer({
      ...{ camera, neighbours, linking, mode, costs: this.costs },
      incarnation: this.runs.length + 1,
      liveClock: faults?.clockSteps !== undefined,
      stored: [...this.store.values()],
    });
    this.runs.push(peer);
    return peer;
  }

  private asSeen(observation: Observation, inView: boolean): Observation {
    const enter = this.onWallClock(observation.enter);
    if (inView) {
      return {
        ...observation,
        enter,
        leave: enter,
        leaveBox: observation.enterBox,
        leaveVelocity: undefined,
      };
    }
    if (enter === observation.enter) return observation;
    return { ...observation, enter, leave: enter + observation.leave - observation.enter };
  }

  private onWallClock(seconds: number): number {
    let wallSeconds = seconds;
    for (const step of this.options.faults?.clockSteps ?? []) {
      if (seconds >= step.atSeconds) wallSeconds += step.bySeconds;
    }
    return wallSeconds;
  }
}
