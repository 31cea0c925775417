import { inEntryOrder } from '../../protocol/observation.js';
import { CONFIDENCE } from '../costs/tuning.js';
import type { PeerRecord, RecordOf } from '../../protocol/peer-message.js';
import { BatchSolver } from '../solver/batch-solver.js';
import { IN, NONE } from '../solver/sides.js';
import type { Linking, PeerParts } from './linking.js';
import type { Neighbour } from './neighbour.js';
import type { OwnObservation, RemoteObservation } from './observations.js';
import type { BatchResult, Certificate } from '../solver/certificate.js';

/**
 * Links a finished recording. Each stage waits for all that it needs and takes it in a fixed order, so the
 * result is the same on any transport.
 */
export class BatchLinking implements Linking {
  readonly dueSeconds = Infinity;
  private stage: 'observing' | 'pricing' | 'weighing' | 'solving' | 'committing' = 'observing';
  private solver: BatchSolver | undefined;
  private readonly offers = new Map<Neighbour, RecordOf<'links'>[]>();
  /** Those that are committed one at a time, last first. */
  private waiting: OwnObservation[] = [];
  private readonly oddsRecords = new Map<Neighbour, RecordOf<'odds'>[]>();
  private oddsRounds = 0;
  private readonly allLinksSent = new Set<Neighbour>();

  constructor(private readonly parts: PeerParts) {
    for (const neighbour of parts.everyone) {
      this.offers.set(neighbour, []);
      this.oddsRecords.set(neighbour, []);
    }
  }

  get rounds(): number {
    return this.solver?.round ?? 0;
  }

  get result(): BatchResult | undefined {
    return this.solver?.result;
  }

  onCostsChanged(): void {}

  onObserve(): void {}

  onObservation(): void {}

  onSession(): void {}

  onClockStep(): void {}

  onRecord(from: Neighbour, record: PeerRecord): void {
    if (record.kind === 'links') this.offers.get(from)?.push(record);
    else if (record.kind === 'odds') this.oddsRecords.get(from)?.push(record);
    else if (record.kind === 'allLinksSent') this.allLinksSent.add(from);
    else if ((record.kind === 'round' || record.kind === 'partOfRound') && !this.result)
      from.inbox.push(record);
  }

  work(): void {
    const { everyone, self } = this.parts;
    const hasAll = (): boolean =>
      everyone.every(({ ended }) => ended) && this.parts.isGrouped() && !self.hasUnreadRecords;
    if (this.stage === 'observing' && hasAll()) this.price();
    if (this.stage === 'pricing' && this.allLinksSent.size === everyone.length) this.buildGraph();
    if (this.stage === 'weighing') this.weigh();
    if (this.stage === 'solving') this.solver!.advance();
    if (this.stage === 'solving' && this.result) this.commit();
    if (this.stage === 'committing') this.commitInTurn();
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
    for (const own of [...ledger.pending].sort((a, b) => inEntryOrder(a.observation, b.observation))) {
      own.subproblem = candidates.graph.addSubproblem();
      candidates.price(own);
    }
    for (const neighbour of everyone) neighbour.send({ kind: 'allLinksSent' });
    this.stage = 'pricing';
  }

  private buildGraph(): void {
    const { ledger, candidates } = this.parts;
    for (const [neighbour, records] of this.offers) {
      for (const { successor, offers } of records) {
        const remote = neighbour.observations.get(successor);
        for (const { linkNumber, predecessor, cost } of offers) {
          const own = ledger.observations.get(predecessor);
          if (own && remote) candidates.accept({ own, remote, cost }, linkNumber);
        }
      }
    }
    this.offers.clear();
    const numbers = new Map<RemoteObservation, number>();
    for (let copy = 0; copy < candidates.graph.copyCount; copy++) {
      const { remote } = candidates.at(copy);
      if (!numbers.has(remote)) numbers.set(remote, numbers.size);
      candidates.graph.otherObservation[copy] = numbers.get(remote)!;
    }
    this.stage = 'weighing';
  }

  /** Rounds of belief propagation, in lockstep with the neighbours that it has links with. */
  private weigh(): void {
    const { odds, everyone } = this.parts;
    const linked = everyone.filter(({ commonLinks }) => !commonLinks.copies().next().done);
    for (; this.oddsRounds <= CONFIDENCE.rounds; this.oddsRounds++) {
      if (this.oddsRounds > 0) {
        if (linked.some((neighbour) => this.oddsRecords.get(neighbour)!.length === 0)) return;
        for (const neighbour of linked) odds.receive(neighbour, this.oddsRecords.get(neighbour)!.shift()!);
      }
      if (this.oddsRounds === CONFIDENCE.rounds) continue;
      const updates = odds.takeUpdates();
      for (const neighbour of linked)
        neighbour.send(updates.get(neighbour) ?? { kind: 'odds', keys: [], freeChances: [] });
    }
    this.solve();
  }

  /** Identities then travel along the chosen links, as each claim is granted. */
  private commit(): void {
    const { ledger } = this.parts;
    this.stage = 'committing';
    const pending = [...ledger.pending];
    if (!pending.some(({ observation }) => observation.joined || observation.outlasted))
      return pending.forEach((own) => this.commitLink(own));
    for (const own of pending) ledger.parentOf(own);
    this.waiting = pending.sort((a, b) => inEntryOrder(b.observation, a.observation));
  }

  /** Where views overlap, two observations in one picture may want one identity. The earlier gets it, on any transport. */
  private commitInTurn(): void {
    const { ledger } = this.parts;
    for (let own; (own = this.waiting.at(-1)); this.waiting.pop()) {
      const parent = ledger.parentOf(own);
      if (parent?.final) ledger.finalise(own, parent);
      else if (!own.parent && !own.claimed) this.commitLink(own);
      if (!own.final) return;
    }
  }

  private commitLink(own: OwnObservation): void {
    const { ledger, candidates, odds } = this.parts;
    const copy = own.subproblem!.chosen[IN];
    const from = odds.sureEnough(own, copy === NONE ? undefined : candidates.at(copy).remote);
    if (from) ledger.claim(own, from);
    else ledger.finalise(own, undefined);
  }
}
