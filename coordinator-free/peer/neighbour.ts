import type { Observation } from '../../protocol/observation.js';
import { observationToWire, type PeerRecord } from '../../protocol/peer-message.js';
import { Lane } from '../solver/lane.js';
import type { LinkGraph } from '../solver/link-graph.js';
import type { Partner, RoundRecord } from '../solver/partner.js';
import type { Channel } from './channel.js';
import type { FarStay, OwnStay } from './stays.js';

/** What this camera knows of another. It is its own neighbour too, so returns need no code of their own. */
export class Neighbour implements Partner {
  /** Undefined for this camera itself. */
  channel: Channel | undefined;
  readonly lane: Lane;
  readonly inbox: RoundRecord[] = [];
  readonly stays = new Map<string, FarStay>();
  /** It has reported every observation that entered before this. On our clock, like all times here. */
  reportedUpToSeconds = -Infinity;
  /** It has no use for our observations that left before this. */
  needsFromSeconds = -Infinity;
  /** Our observations whose labels it is sent, and those in view that it has been told of. */
  follows = new WeakSet<OwnStay>();
  knows = new WeakSet<OwnStay>();
  /** It has been told that we need nothing more from it. */
  released = false;
  /** Neither needs the other and both know it, so it may be gone without having gone silent. */
  parted = false;
  nextLinkNumber = 0;
  /** Its finished observations, in order of leaving. */
  private departures: FarStay[] = [];

  /** `loopBack` takes the records that this camera sends itself. */
  constructor(
    readonly camera: string,
    graph: LinkGraph,
    private readonly needsHistograms: boolean,
    private readonly loopBack?: PeerRecord[],
  ) {
    this.lane = new Lane(graph);
  }

  get ended(): boolean {
    return this.reportedUpToSeconds === Infinity;
  }

  /** It has sent itself records that it has not yet heard. */
  get hasMail(): boolean {
    return (this.loopBack?.length ?? 0) > 0;
  }

  get lastLeaveSeconds(): number {
    return this.departures.at(-1)?.observation.leave ?? -Infinity;
  }

  send(record: PeerRecord): void {
    if (this.channel) this.channel.send(record);
    else this.loopBack!.push(record);
  }

  tellOf(stay: OwnStay): void {
    this.knows.add(stay);
    this.send(['stay', observationToWire(stay.observation, this.needsHistograms), stay.inView]);
  }

  tellOfPast(observation: Observation): void {
    this.send(['stay', observationToWire(observation, this.needsHistograms), false]);
  }

  note(observation: Observation, inView: boolean): FarStay {
    let stay = this.stays.get(observation.id);
    if (stay) {
      if (!stay.inView) this.departures.splice(this.departures.lastIndexOf(stay), 1);
      stay.observation = observation;
      stay.inView = inView;
    } else {
      stay = {
        observation,
        neighbour: this,
        inView,
        identity: undefined,
        granted: false,
        suitors: new Set(),
      };
      this.stays.set(observation.id, stay);
    }
    if (!inView) this.departures.splice(this.countLeftBy(observation.leave, true), 0, stay);
    return stay;
  }

  leftBetween(fromSeconds: number, untilSeconds: number): FarStay[] {
    return this.departures.slice(this.countLeftBy(fromSeconds, false), this.countLeftBy(untilSeconds, true));
  }

  /** Forgets those that left before this time, and the oldest beyond `most`. */
  forget(beforeSeconds: number, most: number): void {
    const count = Math.max(this.countLeftBy(beforeSeconds, false), this.departures.length - most);
    if (count === 0) return;
    for (const { observation } of this.departures.splice(0, count)) this.stays.delete(observation.id);
  }

  /** For a new session. Its links must have been dropped. */
  clear(): void {
    this.stays.clear();
    this.departures = [];
    this.follows = new WeakSet();
    this.knows = new WeakSet();
    this.released = this.parted = false;
    this.nextLinkNumber = 0;
  }

  private countLeftBy(seconds: number, inclusive: boolean): number {
    let [low, high] = [0, this.departures.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      const { leave } = this.departures[middle].observation;
      if (leave < seconds || (inclusive && leave === seconds)) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
