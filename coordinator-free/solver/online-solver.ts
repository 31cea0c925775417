import { hashText, Random } from '../../math/random.js';
import { Admm } from './admm.js';
import type { Certificate } from './certificate.js';
import { DirectSearch } from './direct-search.js';
import type { LinkGraph } from './link-graph.js';
import type { RoundNeighbour, RoundRecord } from './round-neighbour.js';
import { IN, NONE, OUT } from './sides.js';
import type { Subproblem } from './subproblem.js';

/** With warm multipliers a low penalty is quickest: a link with no rival converges in one exchange. */
const ADMM_SETTINGS = { firstPenalty: 0.5, undecidedAge: 100, tolerance: 1e-4, maxUpdates: 400 };
/** A live network needs no exact bound, so undecided links are always perturbed, by this share of their scale. */
const TIE_BREAK_SHARE = 4e-3;

/**
 * ADMM on a graph that keeps changing. The paper solves a finished recording in lockstep; a live site has no end,
 * and a slow camera must hold up no other. So each pair of cameras exchanges at its own pace, and is silent once
 * its common links have converged.
 */
export class OnlineSolver {
  /** Steps in which something was sent to a neighbour. */
  rounds = 0;
  private readonly method: Admm;
  private readonly search: DirectSearch;
  /** Neighbours whose half of an exchange is awaited, and neighbours that await this camera's half. */
  private readonly awaited = new Set<RoundNeighbour>();
  private readonly unanswered = new Set<RoundNeighbour>();

  constructor(
    camera: string,
    private readonly graph: LinkGraph,
    private readonly self: RoundNeighbour,
    private readonly neighbours: readonly RoundNeighbour[],
  ) {
    const random = new Random(hashText(camera));
    this.method = new Admm(graph, { ...ADMM_SETTINGS, random });
    this.method.perturb(TIE_BREAK_SHARE);
    this.search = new DirectSearch(graph);
  }

  get idle(): boolean {
    return this.awaited.size === 0;
  }

  receive(neighbour: RoundNeighbour, { kind, updates }: RoundRecord): void {
    neighbour.commonLinks.read(updates);
    if (kind === 'partOfRound') return;
    if (this.awaited.delete(neighbour)) neighbour.commonLinks.updateMultipliers(this.method);
    else this.unanswered.add(neighbour);
  }

  /** The session with this neighbour has ended, and its exchange with it. */
  forget(neighbour: RoundNeighbour): void {
    this.awaited.delete(neighbour);
    this.unanswered.delete(neighbour);
  }

  /** Answers the exchanges that neighbours have begun, and begins one wherever links have not converged. */
  step(): void {
    const { method, unanswered } = this;
    const ownLinks = this.self.commonLinks;
    const answering = unanswered.size > 0;
    method.solve();
    for (const neighbour of unanswered) {
      this.sendUpdates(neighbour);
      neighbour.commonLinks.updateMultipliers(method);
    }
    unanswered.clear();
    let began = false;
    do {
      if (!ownLinks.converged) {
        ownLinks.read(ownLinks.write(method, (updates) => ownLinks.read(updates)));
        ownLinks.updateMultipliers(method);
      }
      method.solve();
      for (const neighbour of this.neighbours) {
        if (neighbour.commonLinks.converged || this.awaited.has(neighbour)) continue;
        this.sendUpdates(neighbour);
        this.awaited.add(neighbour);
        began = true;
      }
    } while (!ownLinks.converged && this.idle);
    if (answering || began) this.rounds++;
  }

  /** Whether every link into this observation has converged. */
  hasConverged({ copies }: Subproblem): boolean {
    return copies[IN].every((copy) => this.graph.ownerOf[copy].hasConverged(copy));
  }

  /** For the links still open. The gap is how far the agreed links are above each subproblem's own minimum. */
  certificate(): Certificate {
    const { graph } = this;
    const { multiplier } = graph.columns;
    let energy = 0;
    let gap = 0;
    for (const subproblem of graph.subproblems) {
      if (subproblem.linksChanged) continue;
      const copies = [graph.agreed(subproblem, IN), graph.agreed(subproblem, OUT)] as const;
      const own = graph.energyOf(subproblem, ...copies);
      energy += own;
      gap += own - this.search.solve(subproblem);
      for (const copy of copies) if (copy !== NONE) gap += multiplier[copy];
    }
    return { energy, lowerBound: energy - Math.max(0, gap) };
  }

  private sendUpdates(neighbour: RoundNeighbour): void {
    const sendPart = (updates: Uint8Array): void => neighbour.send({ kind: 'partOfRound', updates });
    neighbour.send({ kind: 'round', updates: neighbour.commonLinks.write(this.method, sendPart) });
  }
}
