// How likely each candidate link is, given its rivals at both ends. The solver picks the cheapest links; this says by
// how much they won. It is belief propagation on the matching, as in learning/marginals.ts, between neighbours: each end
// of a link tells the other the chance that no rival takes it.
import type { RecordOf } from '../../protocol/peer-message.js';
import { CONFIDENCE } from '../costs/tuning.js';
import { IN, OUT, type Side } from '../solver/sides.js';
import type { Candidates, Link } from './candidates.js';
import type { Neighbour } from './neighbour.js';
import type { OwnObservation, RemoteObservation } from './observations.js';
import type { PeerOptions } from './types.js';

/** An end speaks at most so often for one cost. */
const MOST_UPDATES = 24;
const LEAST_FREE = 1e-9;

export class LinkOdds {
  /** A link was left out for resting on times alone. */
  hasLeftOutForTimesAlone = false;

  constructor(
    private readonly candidates: Candidates,
    private readonly everyone: ReadonlyMap<string, Neighbour>,
    private readonly options: Pick<PeerOptions, 'linking' | 'mode' | 'costs'>,
  ) {}

  receive(from: Neighbour, { keys, freeChances }: RecordOf<'odds'>): void {
    keys.forEach((key, i) => {
      const copy = from.commonLinks.copyOf(key);
      if (copy === undefined) return;
      const link = this.candidates.at(copy);
      link.otherFree = freeChances[i] ?? 1;
      this.candidates.changed.add(link.own);
    });
  }

  /** What each neighbour must be told, since links or rivals last changed. */
  takeUpdates(): Map<Neighbour, RecordOf<'odds'>> {
    const { changed, graph } = this.candidates;
    const records = new Map<Neighbour, RecordOf<'odds'>>();
    for (const own of changed) {
      for (const side of [IN, OUT] as const) {
        const total = this.totalAt(own, side);
        for (const copy of own.subproblem?.copies[side] ?? []) {
          const link = this.candidates.at(copy);
          const free = Math.max(LEAST_FREE, 1 / (1 + Math.max(0, total - this.oddsOf(link))));
          const neighbour = this.everyone.get(link.remote.observation.camera)!;
          const isNews = Math.abs(Math.log(free / link.toldFree)) > CONFIDENCE.leastChange;
          if (!isNews || !neighbour.saidHello || link.updates++ >= MOST_UPDATES) continue;
          link.toldFree = free;
          if (!records.has(neighbour)) records.set(neighbour, { kind: 'odds', keys: [], freeChances: [] });
          // The receiver's copy is on the other side.
          records.get(neighbour)!.keys.push(graph.columns.key[copy] - side + (side === IN ? OUT : IN));
          records.get(neighbour)!.freeChances.push(Math.fround(free));
        }
      }
    }
    changed.clear();
    return records;
  }

  /** The solver's choice, unless it is too unsure. It notes the confidences for the event that will be published. */
  sureEnough(own: OwnObservation, chosen: RemoteObservation | undefined): RemoteObservation | undefined {
    const confidences = (own.confidences = this.confidencesOf(own));
    if (!chosen) return undefined;
    // The solver also weighs pair costs, which these odds do not. Where the two favour different rivals, either may be right.
    const total = this.totalAt(own, IN);
    confidences.set(chosen, Math.max(confidences.get(chosen)!, (CONFIDENCE.disputed * total) / (1 + total)));
    if (confidences.get(chosen)! >= this.leastConfidence(own)) return chosen;
    this.hasLeftOutForTimesAlone ||= hasTimesAlone(own) && this.options.linking.minConfidence === undefined;
    return undefined;
  }

  /**
   * A candidate predecessor is about to go to another successor. That was a choice and no new evidence, so the others
   * become no surer for it.
   */
  noteLossOfRival(own: OwnObservation): void {
    if (!own.claimed && own.candidates.size > 1) own.mostConfidences = this.confidencesOf(own);
  }

  private leastConfidence(own: OwnObservation): number {
    const { linking, mode, costs } = this.options;
    if (linking.minConfidence !== undefined) return linking.minConfidence;
    if (linking.costs === 'paper' || costs.isLearnt === undefined) return 0;
    if (hasTimesAlone(own)) return CONFIDENCE.leastWithTimesAlone;
    return mode === 'online' && !costs.isLearnt() ? CONFIDENCE.leastWhileLearning : 0;
  }

  /** For each candidate predecessor, the chance that it is the same person. */
  private confidencesOf(own: OwnObservation): Map<RemoteObservation, number> {
    const total = this.totalAt(own, IN);
    const confidences = new Map<RemoteObservation, number>();
    for (const [remote, copy] of own.candidates) {
      const odds = this.oddsOf(this.candidates.at(copy));
      const logOdds = Math.log(odds / (1 + Math.max(0, total - odds)));
      const confidence = CONFIDENCE.most / (1 + Math.exp(-CONFIDENCE.slope * logOdds));
      confidences.set(remote, Math.min(confidence, own.mostConfidences?.get(remote) ?? 1));
    }
    return confidences;
  }

  private totalAt({ subproblem }: OwnObservation, side: Side): number {
    let total = 0;
    for (const copy of subproblem?.copies[side] ?? []) total += this.oddsOf(this.candidates.at(copy));
    return total;
  }

  /** Against leaving this end unlinked. */
  private oddsOf({ cost, otherFree }: Link): number {
    const gain = Math.min(2 * this.options.costs.virtualCost, CONFIDENCE.mostUnlinkedCost) - cost;
    return otherFree * Math.exp(Math.max(-CONFIDENCE.mostGain, Math.min(CONFIDENCE.mostGain, gain)));
  }
}

function hasTimesAlone({ observation: { enterBox, leaveBox, appearance } }: OwnObservation): boolean {
  return !enterBox && !leaveBox && !appearance;
}
