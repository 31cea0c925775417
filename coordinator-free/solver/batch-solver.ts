import { hashText, Random } from '../../math/random.js';
import type { Decision, Estimates, RecordOf } from '../../protocol/peer-message.js';
import type { LinkingSettings } from '../../protocol/site/linking-settings.js';
import { Admm } from './admm.js';
import type { BatchResult } from './certificate.js';
import { IdleBackoff } from './idle-backoff.js';
import type { LinkGraph } from './link-graph.js';
import { LocalSearch } from './local-search.js';
import { LookAhead, mayLookAhead } from './look-ahead.js';
import type { Method } from './method.js';
import type { RoundNeighbour } from './round-neighbour.js';
import { IN, OUT } from './sides.js';
import { SolutionLog } from './solution-log.js';
import { lastSolvingRound, PERTURBATION_ROUNDS, PERTURBATION_SHARES, StoppingRule } from './stopping-rule.js';
import { Subgradient } from './subgradient.js';
import { SumTree } from './sum-tree.js';
import { LOOK_AHEAD } from './tuning.js';

/** From a cold start, a high penalty lets every observation weigh all its links before any is ruled out. */
const ADMM_SETTINGS = { firstPenalty: 4, undecidedAge: 15, tolerance: 1e-8, maxUpdates: Infinity };

/**
 * One camera's side of the loop in Algorithms 1 (L-DD) and 2 (Q-DD). A round is one pass: solve the subproblems,
 * exchange primal variables, update the multipliers. Rounds are in lockstep, so timing cannot change the result.
 */
export class BatchSolver {
  result: BatchResult | undefined;
  /** The last round that this camera has sent. */
  round = 0;
  private readonly method: Method;
  private readonly random: Random;
  private readonly solutions: SolutionLog;
  private readonly tree: SumTree;
  private readonly stoppingRule: StoppingRule;
  /** This camera's energy and then its bound, for each round in turn. */
  private readonly trace: number[] = [];
  private readonly neighbours: RoundNeighbour[];
  private readonly backoffs: IdleBackoff[];
  private lookAhead: LookAhead | undefined;
  /** Looking ahead ends after this round. 0 if this camera did not offer it. */
  private lastRoundAhead = 0;
  private localSearch: LocalSearch | undefined;
  private latestDecision: Decision | undefined;
  private decisionUnsent = false;
  /** The latest decision to start the local search, or to stop. */
  private endingDecision: Decision | undefined;
  private perturbations = 0;

  /** `self` carries the links within this camera. Neighbours with no common link take no part. */
  constructor(
    camera: string,
    private readonly graph: LinkGraph,
    private readonly self: RoundNeighbour,
    neighbours: readonly RoundNeighbour[],
    private readonly settings: Pick<LinkingSettings, 'method' | 'maxRounds'>,
  ) {
    const isAdmm = settings.method === 'admm';
    const random = (this.random = new Random(hashText(camera)));
    this.method = isAdmm ? new Admm(graph, { ...ADMM_SETTINGS, random }) : new Subgradient(graph);
    this.neighbours = neighbours.filter(({ commonLinks }) => commonLinks.size > 0);
    this.backoffs = this.neighbours.map(() => new IdleBackoff());
    this.solutions = new SolutionLog(graph);
    this.tree = new SumTree(camera, this.neighbours.length, this.trace);
    this.stoppingRule = new StoppingRule(settings.maxRounds, settings.method, graph.quadratic);
    if (isAdmm && mayLookAhead(graph)) {
      this.lastRoundAhead = LOOK_AHEAD.lastRound;
      for (const { commonLinks } of [self, ...this.neighbours]) commonLinks.offerToLookAhead();
    }
    const energy = this.energy();
    if (graph.copyCount > 0) this.sendRound();
    else this.result = { energy, lowerBound: energy, optimal: true, rounds: 0, trace: [] };
  }

  /** Runs as many rounds as the neighbours' inboxes allow. */
  advance(): void {
    while (!this.result && this.neighbours.every(hasRound)) {
      this.receiveRound();
      if (this.tree.isRoot) this.decide();
      const { endingDecision } = this;
      if (endingDecision && endingDecision.action !== 'localSearch') this.finish(endingDecision);
      else if (this.round === this.settings.maxRounds) this.finish(undefined);
      else this.sendRound();
    }
  }

  /** Statement 3: solves the subproblems, and sends the result. */
  private sendRound(): void {
    const { tree, endingDecision, latestDecision } = this;
    const lastRound = endingDecision?.heardByRound ?? lastSolvingRound(this.settings.maxRounds);
    if (!this.localSearch && this.round === lastRound) {
      if (endingDecision) this.solutions.restore(this.round + 1, endingDecision.bestEnergyRound);
      this.localSearch = new LocalSearch(this.graph, this.random);
    }
    this.round++;
    this.startOrEndLookingAhead();
    const maySkip = !this.localSearch && this.settings.method === 'admm';
    for (const [index, { commonLinks }] of this.neighbours.entries())
      commonLinks.skipsRound = maySkip && !this.backoffs[index].isDue(this.round);
    if (
      latestDecision?.action === 'perturb' &&
      this.round === latestDecision.heardByRound + PERTURBATION_ROUNDS
    )
      this.method.perturb(0);
    if (!this.localSearch) (this.lookAhead ?? this.method).solve();
    this.self.inbox.push({ kind: 'round', ...this.write(this.self) });
    const decision = this.decisionUnsent ? latestDecision : undefined;
    this.decisionUnsent = false;
    for (const [index, neighbour] of this.neighbours.entries()) {
      if (neighbour.commonLinks.skipsRound) continue;
      const { updates, estimates } = this.write(neighbour);
      neighbour.send({
        kind: 'round',
        updates,
        estimates,
        root: tree.rootFor(index),
        subtree: tree.sumsFor(index),
        decision,
      });
    }
  }

  /** Both cameras of a link do so in the same round. Any decision ends it, once all have heard. */
  private startOrEndLookingAhead(): void {
    if (this.localSearch || this.round > this.lastRoundAhead) {
      this.lookAhead?.end();
      this.lookAhead = undefined;
    } else if (this.round === LOOK_AHEAD.firstRound) {
      const all = [this.self, ...this.neighbours].map(({ commonLinks }) => commonLinks);
      const partners = all.filter(({ hasOffered }) => hasOffered);
      this.lookAhead = new LookAhead(this.graph, this.method, partners);
    }
  }

  private write(neighbour: RoundNeighbour): Omit<RecordOf<'partOfRound'>, 'kind'> {
    const sendPart = (updates: Uint8Array, estimates?: Estimates): void => {
      if (neighbour === this.self) neighbour.inbox.push({ kind: 'partOfRound', updates, estimates });
      else neighbour.send({ kind: 'partOfRound', updates, estimates });
    };
    const { commonLinks } = neighbour;
    if (this.localSearch) return { updates: commonLinks.writeValues(this.localSearch.sent, sendPart) };
    const estimates = this.lookAhead?.write(commonLinks, (part) => sendPart(new Uint8Array(0), part));
    return { updates: commonLinks.write(this.method, sendPart), estimates };
  }

  /** Statement 4: updates the multipliers. The paper finds a solution only at the end; we note each round's. */
  private receiveRound(): void {
    const { graph, solutions, round, localSearch, trace } = this;
    this.read(this.self);
    for (const [index, neighbour] of this.neighbours.entries()) {
      if (neighbour.commonLinks.skipsRound) continue;
      const { root, subtree, decision } = this.read(neighbour);
      this.tree.receive(index, root, subtree);
      this.follow(decision);
      this.backoffs[index].noteExchange(round, this.tree.isActive(index) || neighbour.commonLinks.wasActive);
    }
    if (localSearch) {
      localSearch.endRound((subproblem, side, copy) => solutions.choose(round, subproblem, side, copy));
      trace.push(this.energy(), this.boundAt(this.endingDecision?.bestBoundRound ?? round - 1));
      return;
    }
    for (const subproblem of graph.subproblems) {
      solutions.choose(round, subproblem, OUT, graph.agreed(subproblem, OUT));
      solutions.choose(round, subproblem, IN, graph.agreed(subproblem, IN));
    }
    trace.push(this.energy(), this.virtualCosts() + this.method.bound());
  }

  private read({ commonLinks, inbox }: RoundNeighbour): RecordOf<'round'> {
    for (;;) {
      const record = inbox.shift()!;
      if (this.localSearch) commonLinks.readValues(record.updates, this.localSearch.received);
      else commonLinks.read(record.updates);
      if (record.estimates) this.lookAhead?.read(commonLinks, record.estimates);
      if (record.kind === 'partOfRound') continue;
      if (this.lookAhead) this.lookAhead.endExchange(commonLinks);
      else if (!this.localSearch) commonLinks.updateMultipliers(this.method);
      return record;
    }
  }

  /** Statement 6, at the root of the sum tree. */
  private decide(): void {
    const sums = this.tree.takeSums()?.sums ?? [];
    for (let i = 0; i + 1 < sums.length; i += 2) this.stoppingRule.see(sums[i], sums[i + 1]);
    this.follow(this.stoppingRule.decide(this.round, this.tree.height));
  }

  private follow(decision: Decision | undefined): void {
    if (!decision || decision.heardByRound <= (this.latestDecision?.heardByRound ?? -1)) return;
    const { action, bestEnergyRound, bestBoundRound, lastSummedRound } = decision;
    const isPast = (round: number): boolean => round >= 1 && round <= this.round;
    if (![bestEnergyRound, bestBoundRound, lastSummedRound].every(isPast)) return;
    this.latestDecision = decision;
    this.decisionUnsent = true;
    this.lastRoundAhead = Math.min(this.lastRoundAhead, decision.heardByRound);
    if (action !== 'perturb') this.endingDecision = decision;
    else this.method.perturb(PERTURBATION_SHARES[this.perturbations++ % PERTURBATION_SHARES.length]);
  }

  /** With no decision to stop, the round limit has come. */
  private finish(stop: Decision | undefined): void {
    const { trace, round: receivedRounds } = this;
    if (stop) this.solutions.restore(receivedRounds + 1, stop.bestEnergyRound);
    // Some camera may not have heard yet, so pass it on.
    if (stop && this.round < stop.heardByRound) {
      this.round++;
      for (const neighbour of this.neighbours)
        neighbour.send({ kind: 'round', updates: new Uint8Array(0), decision: stop });
    }
    this.result = {
      energy: this.energy(),
      lowerBound: this.boundAt(this.endingDecision?.bestBoundRound ?? receivedRounds),
      optimal: stop?.action === 'proven',
      rounds: this.round,
      trace: Array.from({ length: stop?.lastSummedRound ?? receivedRounds }, (_, i) => ({
        energy: trace[2 * i],
        lowerBound: trace[2 * i + 1],
      })),
    };
  }

  private boundAt(round: number): number {
    return this.trace[2 * round - 1];
  }

  private virtualCosts(): number {
    return 2 * this.graph.virtualCost * this.graph.subproblems.size;
  }

  /** This camera's part of the present solution's energy (equation 2 or 3). */
  private energy(): number {
    let total = this.virtualCosts();
    for (const subproblem of this.graph.subproblems)
      total += this.graph.energyOf(subproblem, subproblem.chosen[IN], subproblem.chosen[OUT]);
    return total;
  }
}

function hasRound({ commonLinks, inbox }: RoundNeighbour): boolean {
  return commonLinks.skipsRound || inbox.some(({ kind }) => kind === 'round');
}
