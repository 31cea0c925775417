import { hashText, Random } from '../../math/random.js';
import type { RecordOf, Verdict } from '../../protocol/peer-message.js';
import type { LinkingSettings } from '../../protocol/site/linking-settings.js';
import type { BatchResult } from '../peer/types.js';
import { Admm } from './admm.js';
import { AnswerLog } from './answer-log.js';
import { Doze } from './doze.js';
import { IN, OUT, SIDES } from './graph-node.js';
import type { LinkGraph } from './link-graph.js';
import type { Method } from './method.js';
import type { Partner } from './partner.js';
import { Polish } from './polish.js';
import { lastSolvingRound, Referee, SHAKE_ROUNDS, SHAKE_SHARES } from './referee.js';
import { Subgradient } from './subgradient.js';
import { SumTree } from './sum-tree.js';

/** From cold, a stiff start lets every observation weigh all its links before any is ruled out. */
const ADMM_SETTINGS = { firstPenalty: 4, undecidedAge: 15, tolerance: 1e-8, maxUpdates: Infinity };

/** Solves a fixed problem in lockstep with the neighbours, so the answer does not depend on timing. */
export class BatchSolver {
  result: BatchResult | undefined;
  /** The last round that this camera has sent. */
  round = 0;
  private readonly method: Method;
  private readonly random: Random;
  private readonly answers: AnswerLog;
  private readonly tree: SumTree;
  private readonly referee: Referee;
  /** This camera's energy and bound, for each round. */
  private readonly figures: number[] = [];
  private readonly partners: Partner[];
  private readonly dozes: Doze[];
  private polish: Polish | undefined;
  /** The latest, and the latest that was not a shake. */
  private news: Verdict | null = null;
  private verdict: Verdict | null = null;
  private newsIsFresh = false;
  private shakes = 0;

  /** `self` carries the links within this camera. Neighbours that share no link take no part. */
  constructor(
    camera: string,
    private readonly graph: LinkGraph,
    private readonly self: Partner,
    neighbours: readonly Partner[],
    private readonly settings: Pick<LinkingSettings, 'method' | 'maxRounds'>,
  ) {
    const isAdmm = settings.method === 'admm';
    const random = (this.random = new Random(hashText(camera)));
    this.method = isAdmm ? new Admm(graph, { ...ADMM_SETTINGS, random }) : new Subgradient(graph);
    this.partners = neighbours.filter(({ lane }) => lane.size > 0);
    this.dozes = this.partners.map(() => new Doze());
    this.answers = new AnswerLog(graph);
    this.tree = new SumTree(camera, this.partners.length, this.figures);
    this.referee = new Referee(settings.maxRounds, settings.method, graph.quadratic);
    const energy = this.energy();
    if (graph.endCount > 0) this.sendRound();
    else this.result = { energy, lowerBound: energy, optimal: true, rounds: 0, trace: [] };
  }

  /** Runs as many rounds as the partners' inboxes allow. */
  advance(): void {
    while (!this.result && this.partners.every(hasRound)) {
      this.hearRound();
      this.judge();
      const stopping = this.verdict !== null && this.verdict[0] !== 'polish';
      if (stopping || this.round === this.settings.maxRounds) this.finish(stopping);
      else this.sendRound();
    }
  }

  private sendRound(): void {
    const { tree, verdict, news } = this;
    const polishAfter = verdict ? verdict[1] : lastSolvingRound(this.settings.maxRounds);
    if (!this.polish && this.round === polishAfter) {
      if (verdict) this.answers.restore(this.round + 1, verdict[2]);
      this.polish = new Polish(this.graph, this.random);
    }
    this.round++;
    for (const [index, { lane }] of this.partners.entries()) {
      lane.dozing = !this.polish && this.settings.method === 'admm' && !this.dozes[index].isDue(this.round);
    }
    if (news?.[0] === 'shake' && this.round === news[1] + SHAKE_ROUNDS) this.method.shake(0);
    if (!this.polish) this.method.solve();
    this.self.inbox.push(['round', this.write(this.self), null, null, null]);
    const told = this.newsIsFresh ? news : null;
    this.newsIsFresh = false;
    for (const [index, partner] of this.partners.entries()) {
      if (partner.lane.dozing) continue;
      partner.send(['round', this.write(partner), tree.allegianceFor(index), tree.reportFor(index), told]);
    }
  }

  private write(partner: Partner): Uint8Array {
    const overflow = (moves: Uint8Array): void => {
      if (partner === this.self) partner.inbox.push(['moves', moves]);
      else partner.send(['moves', moves]);
    };
    const { lane } = partner;
    return this.polish ? lane.writeValues(this.polish.said, overflow) : lane.write(this.method, overflow);
  }

  private hearRound(): void {
    const { graph, answers, round, polish, figures } = this;
    this.read(this.self);
    for (const [index, partner] of this.partners.entries()) {
      if (partner.lane.dozing) continue;
      const [, , allegiance, report, verdict] = this.read(partner);
      this.tree.hear(index, allegiance, report);
      this.accept(verdict);
      this.dozes[index].noteExchange(round, this.tree.isBusy(index) || partner.lane.stirred);
    }
    if (polish) {
      polish.endRound((node, side, end) => answers.choose(round, node, side, end));
      figures.push(this.energy(), this.boundAt(this.verdict?.[3] ?? round - 1));
      return;
    }
    for (const node of graph.nodes) {
      for (const side of SIDES) answers.choose(round, node, side, graph.agreed(node, side));
    }
    figures.push(this.energy(), this.virtualCosts() + this.method.bound());
  }

  private read({ lane, inbox }: Partner): RecordOf<'round'> {
    for (;;) {
      const record = inbox.shift()!;
      if (this.polish) lane.readValues(record[1], this.polish.heard);
      else lane.read(record[1]);
      if (record[0] === 'moves') continue;
      if (!this.polish) lane.settle(this.method);
      return record;
    }
  }

  private judge(): void {
    if (!this.tree.isRoot) return;
    const sums = this.tree.takeSums() ?? [];
    for (let i = 1; i < sums.length; i += 2) this.referee.see(sums[i], sums[i + 1]);
    this.accept(this.referee.judge(this.round, this.tree.height));
  }

  private accept(verdict: Verdict | null): void {
    if (!verdict || (this.news && verdict[1] <= this.news[1])) return;
    if ([verdict[2], verdict[3], verdict[4]].some((round) => round < 1 || round > this.round)) return;
    this.news = verdict;
    this.newsIsFresh = true;
    if (verdict[0] === 'shake') this.method.shake(SHAKE_SHARES[this.shakes++ % SHAKE_SHARES.length]);
    else this.verdict = verdict;
  }

  private finish(byVerdict: boolean): void {
    const { verdict, figures } = this;
    const heardRounds = this.round;
    if (byVerdict) this.answers.restore(heardRounds + 1, verdict![2]);
    // The verdict says by which round it has reached everyone.
    if (byVerdict && this.round < verdict![1]) {
      this.round++;
      for (const partner of this.partners) partner.send(['round', new Uint8Array(0), null, null, verdict]);
    }
    this.result = {
      energy: this.energy(),
      lowerBound: this.boundAt(verdict?.[3] ?? heardRounds),
      optimal: verdict?.[0] === 'proven',
      rounds: this.round,
      trace: Array.from({ length: byVerdict ? verdict![4] : heardRounds }, (_, i) => ({
        energy: figures[2 * i],
        lowerBound: figures[2 * i + 1],
      })),
    };
  }

  private boundAt(round: number): number {
    return this.figures[2 * round - 1];
  }

  private virtualCosts(): number {
    return 2 * this.graph.virtualCost * this.graph.nodes.size;
  }

  private energy(): number {
    let total = this.virtualCosts();
    for (const node of this.graph.nodes)
      total += this.graph.energyOf(node, node.chosen[IN], node.chosen[OUT]);
    return total;
  }
}

function hasRound({ lane, inbox }: Partner): boolean {
  return lane.dozing || inbox.some(([kind]) => kind === 'round');
}
