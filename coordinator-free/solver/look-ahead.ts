import type { Estimates } from '../../protocol/peer-message.js';
import type { CommonLinks } from './common-links.js';
import { LinkEstimates } from './link-estimates.js';
import type { LinkGraph } from './link-graph.js';
import type { Method } from './method.js';
import { StandIns } from './stand-ins.js';
import type { Subproblem } from './subproblem.js';
import { Summaries } from './summaries.js';
import { LOOK_AHEAD } from './tuning.js';

const MOST_ROWS_PER_RECORD = 1000;
/** Estimates name a copy in a 32-bit float. */
const MOST_KEY = 2 ** 24;

/** A neighbour that looks ahead too. */
interface Partner {
  links: CommonLinks;
  standIns: StandIns;
  /** The two have swapped their first summaries. Until then their links get plain updates. */
  isReady: boolean;
  unsent: Record<keyof Estimates, number[]>;
}

/** Whether this camera can offer it. */
export function mayLookAhead(graph: LinkGraph): boolean {
  return graph.columns.key.every((key) => key < MOST_KEY);
}

/**
 * Several ADMM steps in each round of a batch. The paper makes one update for each exchange, so news crosses one link
 * in a round. Yet most chains of rival links go to and fro between the same cameras. Here a camera follows those by
 * itself, with a stand-in for the subproblem at the far end of each of its links.
 *
 * This only chooses the multipliers. The bound (equation 17) and the answer (statement 7) are found as in any round.
 */
export class LookAhead {
  private readonly partners = new Map<CommonLinks, Partner>();
  /** By copy. Undefined for a link to a camera that does not look ahead, which waits for its plain update. */
  private readonly partnerOf: (Partner | undefined)[];
  private readonly estimates: LinkEstimates;
  private readonly summaries: Summaries;
  /** Those solved in this step, and in this round. */
  private readonly justSolved: Subproblem[] = [];
  private readonly solved: Set<Subproblem>;

  constructor(
    private readonly graph: LinkGraph,
    private readonly admm: Method,
    partners: readonly CommonLinks[],
  ) {
    const standInOf = graph.ownerOf.map(() => undefined);
    const pairCost = new Float64Array(standInOf.length);
    for (const links of partners) {
      const standIns = new StandIns(graph, links, standInOf, pairCost);
      this.partners.set(links, { links, standIns, isReady: false, unsent: noEstimates() });
    }
    this.partnerOf = graph.ownerOf.map((owner) => this.partners.get(owner as CommonLinks));
    this.estimates = new LinkEstimates(graph, partners);
    this.summaries = new Summaries(graph, partners);
    this.solved = new Set(graph.subproblems);
  }

  /** Statements 3 and 4, several times over. */
  solve(): void {
    const { estimates, summaries, solved } = this;
    const due = [...this.partners.values()].filter(({ links }) => !links.skipsRound);
    for (let step = 1; step <= LOOK_AHEAD.steps; step++) {
      this.solveOwn();
      if (step === LOOK_AHEAD.steps) for (const subproblem of solved) summaries.note(subproblem);
      for (const { standIns, isReady } of due) if (isReady) standIns.solve(estimates);
    }
    solved.clear();
    for (const { links, unsent } of due) summaries.write(links, unsent.rivals, unsent.pairCosts);
    const { primal } = this.graph.columns;
    for (const { links, unsent } of due) {
      estimates.write(links, unsent.links);
      // Statement 7 asks only whether a copy takes its link, and that seldom changes. The rounding keeps two
      // tied rivals from both passing a half.
      for (const copy of estimates.movedOf(links)) primal[copy] = Math.fround(primal[copy]) > 0.5 ? 1 : 0;
    }
  }

  /** If they are too many for one record, the first parts go to `sendPart`. */
  write(links: CommonLinks, sendPart: (estimates: Estimates) => void): Estimates | undefined {
    const partner = this.partners.get(links);
    if (!partner) return undefined;
    const { unsent } = partner;
    const rows = (): number =>
      Math.max(unsent.links.length / 4, unsent.rivals.length / 3, unsent.pairCosts.length / 2);
    while (rows() > MOST_ROWS_PER_RECORD) {
      sendPart({
        links: unsent.links.splice(-4 * MOST_ROWS_PER_RECORD),
        rivals: unsent.rivals.splice(-3 * MOST_ROWS_PER_RECORD),
        pairCosts: unsent.pairCosts.splice(-2 * MOST_ROWS_PER_RECORD),
      });
    }
    if (rows() === 0) return undefined;
    partner.unsent = noEstimates();
    return unsent;
  }

  read(links: CommonLinks, estimates: Estimates): void {
    const partner = this.partners.get(links);
    if (!partner) return;
    partner.standIns.read(estimates);
    this.estimates.read(links, estimates.links);
  }

  /** Ends an exchange, once both halves are known. */
  endExchange(links: CommonLinks): void {
    const partner = this.partners.get(links);
    links.updateMultipliers(partner?.isReady ? NO_UPDATE : this.admm);
    if (!partner) return;
    partner.isReady = true;
    const moved = this.estimates.movedOf(links);
    links.wasActive ||= moved.length > 0;
    for (const copy of moved) partner.standIns.markUnsolved(copy);
    this.estimates.merge(links);
  }

  /** Hands every link back to plain ADMM. */
  end(): void {
    for (const links of this.partners.keys()) links.updateAll();
  }

  private solveOwn(): void {
    const { graph, justSolved, partnerOf } = this;
    const { primal, consensus } = graph.columns;
    for (const subproblem of graph.unsolved) justSolved.push(subproblem);
    this.admm.solve();
    for (const subproblem of justSolved) {
      this.solved.add(subproblem);
      for (const copies of subproblem.copies) {
        for (const copy of copies)
          if (primal[copy] !== consensus[copy]) partnerOf[copy]?.standIns.markUnsolved(copy);
      }
    }
    justSolved.length = 0;
  }
}

const NO_UPDATE = { updateMultiplier: (): boolean => false };

function noEstimates(): Partner['unsent'] {
  return { links: [], rivals: [], pairCosts: [] };
}
