import type { GroupedObservation, Observation } from '../../protocol/observation.js';
import type { PeerRecord } from '../../protocol/peer-message.js';
import type { LinkingSettings } from '../../protocol/site/linking-settings.js';
import { CommonLinks } from '../solver/common-links.js';
import type { LinkGraph } from '../solver/link-graph.js';
import type { RoundNeighbour, RoundRecord } from '../solver/round-neighbour.js';
import type { Channel } from './channel.js';
import type { RemoteObservation, OwnObservation } from './observations.js';

/** What this camera knows of another. A camera is also its own neighbour, so returns need no special code. */
export class Neighbour implements RoundNeighbour {
  /** Undefined for this camera itself. */
  channel: Channel | undefined;
  readonly commonLinks: CommonLinks;
  readonly inbox: RoundRecord[] = [];
  readonly observations = new Map<string, RemoteObservation>();
  /** It has reported every observation that entered before this. On our clock, like all times here. */
  reportedUpToSeconds = -Infinity;
  /** It has no use for our observations that left before this. */
  needsFromSeconds = -Infinity;
  /** Our observations whose identities it is sent whenever they change. */
  follows = new WeakSet<OwnObservation>();
  /** Our observations that it has been sent. */
  knows = new WeakSet<OwnObservation>();
  /** It has been told that we need nothing more from it. */
  released = false;
  /** Neither needs the other and both know it, so this camera may finish without hearing from it again. */
  parted = false;
  /** On a large site that discovers its edges: no edge to it has been found so far. */
  onTrial = false;
  /** And it has been tried enough. */
  unwanted = false;
  /** Since when it has seen nothing, while it is down. */
  downSinceSeconds: number | undefined;
  nextLinkNumber = 0;
  /** It has said hello, so it is not of the first release. */
  saidHello = false;
  /** Our observations that it takes identities from, and what it has said of its own that we take ours from. */
  followsAlongside = new WeakSet<OwnObservation>();
  readonly parents = new Map<string, { identity?: string; final: boolean } | undefined>();
  /** Its finished observations, in order of leaving. */
  private departures: RemoteObservation[] = [];

  /** `loopBack` takes the records that this camera sends itself. */
  constructor(
    readonly camera: string,
    graph: LinkGraph,
    private readonly linking: Pick<LinkingSettings, 'costs'>,
    private readonly loopBack?: PeerRecord[],
  ) {
    this.commonLinks = new CommonLinks(graph);
    this.saidHello = loopBack !== undefined;
  }

  get ended(): boolean {
    return this.reportedUpToSeconds === Infinity;
  }

  /** It has sent itself records that it has not handled yet. */
  get hasUnreadRecords(): boolean {
    return (this.loopBack?.length ?? 0) > 0;
  }

  get lastLeaveSeconds(): number {
    return this.departures.at(-1)?.observation.leave ?? -Infinity;
  }

  send(record: PeerRecord): void {
    if (this.channel) this.channel.send(record);
    else this.loopBack!.push(record);
  }

  /** One that is held goes as if still in view, so that it is nobody's predecessor yet. */
  sendObservation(own: OwnObservation): void {
    this.knows.add(own);
    this.send(this.recordOf(own.observation, own.inView || own.held));
  }

  /** One that the ledger no longer holds, for the neighbour to learn from. */
  sendOldObservation(observation: Observation): void {
    this.send(this.recordOf(observation, false));
  }

  note(observation: Observation, inView: boolean): RemoteObservation {
    let remote = this.observations.get(observation.id);
    if (remote) {
      if (!remote.inView) this.departures.splice(this.departures.lastIndexOf(remote), 1);
      remote.observation = observation;
      remote.inView = inView;
    } else {
      remote = {
        observation,
        inView,
        identity: undefined,
        granted: false,
        possibleSuccessors: new Set(),
      };
      this.observations.set(observation.id, remote);
    }
    if (inView) return remote;
    if (observation.leave >= this.lastLeaveSeconds) this.departures.push(remote);
    else this.departures.splice(this.countLeftBy(observation.leave, true), 0, remote);
    return remote;
  }

  leftBetween(fromSeconds: number, untilSeconds: number): RemoteObservation[] {
    return this.departures.slice(this.countLeftBy(fromSeconds, false), this.countLeftBy(untilSeconds, true));
  }

  /** Forgets those that left before this time, and the oldest beyond `most`. */
  forget(beforeSeconds: number, most: number): void {
    const count = Math.max(this.countLeftBy(beforeSeconds, false), this.departures.length - most);
    if (count === 0) return;
    for (const { observation } of this.departures.splice(0, count)) this.observations.delete(observation.id);
  }

  /** For a new session. Its links must have been dropped. */
  clear(): void {
    this.observations.clear();
    this.departures = [];
    this.follows = new WeakSet();
    this.knows = new WeakSet();
    this.released = this.parted = false;
    this.nextLinkNumber = 0;
    this.saidHello = !this.channel;
    this.followsAlongside = new WeakSet();
    this.parents.clear();
  }

  private recordOf(observation: GroupedObservation, inView: boolean): PeerRecord {
    let sent = observation;
    // Histograms are three times the size of all else in an observation, and only the paper's costs read them.
    if (sent.histograms && this.linking.costs !== 'paper') sent = { ...sent, histograms: undefined };
    if (!this.saidHello && (sent.joined || sent.outlasted))
      sent = { ...sent, joined: false, outlasted: false };
    // It can have no link across a gap, so nothing reads its descriptor.
    if (sent.joined && sent.outlasted) sent = { ...sent, appearance: undefined };
    return { kind: 'observation', observation: sent, inView };
  }

  private countLeftBy(seconds: number, inclusive: boolean): number {
    let low = 0;
    let high = this.departures.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      const { leave } = this.departures[middle].observation;
      if (leave < seconds || (inclusive && leave === seconds)) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
