import type { PeerRecord, RecordOf } from '../../protocol/peer-message.js';
import { BatchSolver } from '../solver/batch-solver.js';
import { IN, NONE } from '../solver/graph-node.js';
import type { Linking, PeerParts } from './linking.js';
import type { Neighbour } from './neighbour.js';
import type { FarStay } from './stays.js';
import type { BatchResult, Certificate } from './types.js';

/**
 * Links a finished recording. Each stage waits for all that it needs and takes it in a fixed order, so the
 * result is the same on any transport.
 */
export class BatchLinking implements Linking {
  readonly dueSeconds = Infinity;
  private stage: 'watching' | 'pricing' | 'solving' | 'naming' = 'watching';
  private solver: BatchSolver | undefined;
  private readonly offers = new Map<Neighbour, RecordOf<'links'>[]>();
  private readonly priced = new Set<Neighbour>();

  constructor(private readonly parts: PeerParts) {
    for (const neighbour of parts.everyone) this.offers.set(neighbour, []);
  }

  get rounds(): number {
    return this.solver?.round ?? 0;
  }

  get result(): BatchResult | undefined {
    return this.solver?.result;
  }

  onObserve(): void {}

  onStay(): void {}

  onSession(): void {}

  onClockStep(): void {}

  onRecord(from: Neighbour, record: PeerRecord): void {
    if (record[0] === 'links') this.offers.get(from)?.push(record);
    else if (record[0] === 'priced') this.priced.add(from);
    else if ((record[0] === 'round' || record[0] === 'moves') && !this.result) from.inbox.push(record);
  }

  work(): void {
    const { everyone } = this.parts;
    if (this.stage === 'watching' && everyone.every(({ ended }) => ended)) this.price();
    if (this.stage === 'pricing' && this.priced.size === everyone.length) this.pose();
    if (this.stage !== 'solving') return;
    this.solver!.advance();
    if (this.result) this.name();
  }

  certificate(): Certificate {
    return this.result ?? { energy: 0, lowerBound: 0 };
  }

  /** Starts on a graph that has been filled in by other means. */
  solve(): void {
    const { options, candidates, self, neighbours } = this.parts;
    this.solver = new BatchSolver(options.camera, candidates.graph, self, neighbours, options.linking);
    this.stage = 'solving';
  }

  private price(): void {
    const { costs, everyone, ledger, candidates } = this.parts;
    const all = everyone.flatMap((neighbour) => neighbour.leftBetween(-Infinity, Infinity));
    all.sort((a, b) => a.observation.leave - b.observation.leave);
    for (const { observation } of all) costs.remember(observation);
    if (costs.learn(true)) this.parts.onLearnt();
    for (const stay of ledger.pending) {
      stay.node = candidates.graph.addNode();
      candidates.price(stay, everyone);
    }
    for (const neighbour of everyone) neighbour.send(['priced']);
    this.stage = 'pricing';
  }

  private pose(): void {
    const { ledger, candidates } = this.parts;
    for (const [neighbour, records] of this.offers) {
      for (const [, farId, rows] of records) {
        const far = neighbour.stays.get(farId);
        for (const [linkNumber, ownId, cost] of rows) {
          const own = ledger.stays.get(ownId);
          if (own && far) candidates.accept({ own, far, cost }, linkNumber);
        }
      }
    }
    this.offers.clear();
    const numbers = new Map<FarStay, number>();
    for (let end = 0; end < candidates.graph.endCount; end++) {
      const { far } = candidates.at(end);
      if (!numbers.has(far)) numbers.set(far, numbers.size);
      candidates.graph.farNode[end] = numbers.get(far)!;
    }
    this.solve();
  }

  /** Identities then travel along the chosen links, as each claim is granted. */
  private name(): void {
    const { ledger, candidates } = this.parts;
    this.stage = 'naming';
    for (const stay of ledger.pending) {
      const end = stay.node!.chosen[IN];
      if (end === NONE) ledger.finalise(stay, undefined);
      else ledger.claim(stay, candidates.at(end).far);
    }
  }
}
