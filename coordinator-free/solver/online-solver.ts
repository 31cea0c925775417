import { hashText, Random } from '../../math/random.js';
import type { Certificate } from '../peer/types.js';
import { Admm } from './admm.js';
import { BestChoice } from './best-choice.js';
import { type GraphNode, IN, NONE, OUT } from './graph-node.js';
import type { LinkGraph } from './link-graph.js';
import type { Partner } from './partner.js';

/** Beside warm multipliers a soft start is quickest: a link with no rival settles in one exchange. */
const ADMM_SETTINGS = { firstPenalty: 0.5, undecidedAge: 100, tolerance: 1e-4, maxUpdates: 400 };
/** A live network needs no exact bound, so it is always breaking ties. */
const TIE_BREAK_SHARE = 4e-3;

/**
 * ADMM on a graph that keeps changing. Each lane makes its exchanges at its own pace, so a slow neighbour
 * holds up no other, and a lane with nothing moving sends nothing.
 */
export class OnlineSolver {
  /** Steps in which something was sent to a neighbour. */
  rounds = 0;
  private readonly method: Admm;
  private readonly best: BestChoice;
  /** Partners that owe this camera their half of an exchange, and partners that it owes its own. */
  private readonly awaited = new Set<Partner>();
  private readonly owed = new Set<Partner>();

  constructor(
    camera: string,
    private readonly graph: LinkGraph,
    private readonly self: Partner,
    private readonly neighbours: readonly Partner[],
  ) {
    const random = new Random(hashText(camera));
    this.method = new Admm(graph, { ...ADMM_SETTINGS, random });
    this.method.shake(TIE_BREAK_SHARE);
    this.best = new BestChoice(graph);
  }

  get idle(): boolean {
    return this.awaited.size === 0;
  }

  /** `last` is false for a leading part of a long half. */
  hear(partner: Partner, moves: Uint8Array, last: boolean): void {
    partner.lane.read(moves);
    if (!last) return;
    if (this.awaited.delete(partner)) partner.lane.settle(this.method);
    else this.owed.add(partner);
  }

  /** The session with this partner has ended, and its exchange with it. */
  forget(partner: Partner): void {
    this.awaited.delete(partner);
    this.owed.delete(partner);
  }

  /** Answers what is owed, and opens an exchange on each lane that has something to say. */
  step(): void {
    const { method, self, owed } = this;
    const answering = owed.size > 0;
    method.solve();
    for (const partner of owed) {
      this.speak(partner);
      partner.lane.settle(method);
    }
    owed.clear();
    let opened = false;
    do {
      if (!self.lane.still) {
        self.lane.read(self.lane.write(method, (moves) => self.lane.read(moves)));
        self.lane.settle(method);
      }
      method.solve();
      for (const partner of this.neighbours) {
        if (partner.lane.still || this.awaited.has(partner)) continue;
        this.speak(partner);
        this.awaited.add(partner);
        opened = true;
      }
    } while (!self.lane.still && this.idle);
    if (answering || opened) this.rounds++;
  }

  /** No link into the node is still being argued over. */
  isSettled(node: GraphNode): boolean {
    return node.ends[IN].every((end) => this.graph.laneOf[end].isStill(end));
  }

  /** For the links still open. The gap is this camera's regret: what agreeing costs it against its own best. */
  certificate(): Certificate {
    const { graph } = this;
    const { multiplier } = graph.columns;
    let energy = 0;
    let regret = 0;
    for (const node of graph.nodes) {
      if (node.reshaped) continue;
      const ends = [graph.agreed(node, IN), graph.agreed(node, OUT)] as const;
      const own = graph.energyOf(node, ...ends);
      energy += own;
      regret += own - this.best.of(node);
      for (const end of ends) if (end !== NONE) regret += multiplier[end];
    }
    return { energy, lowerBound: energy - Math.max(0, regret) };
  }

  private speak(partner: Partner): void {
    const moves = partner.lane.write(this.method, (part) => partner.send(['moves', part]));
    partner.send(['round', moves, null, null, null]);
  }
}
