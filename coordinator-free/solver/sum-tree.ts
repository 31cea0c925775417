import type { Allegiance, Report } from '../../protocol/peer-message.js';

const NO_PARENT = -1;
const MAX_ROUNDS_PER_REPORT = 4096;

interface Branch {
  allegiance: Allegiance | undefined;
  /** It has not been told the present root. */
  untold: boolean;
  /** What it has been told: that it is this camera's parent. */
  toldParent: boolean;
  /** A root was named, either way, since `isBusy` was last asked. */
  stirred: boolean;
  height: number;
  /** Its subtree's energy and bound for each round not yet summed here. */
  figures: number[];
}

/**
 * Sums each round's energy and bound over a connected part of the network, with no one in charge. Every
 * camera starts as a root and joins any better one that it hears of. A camera reports only when all its
 * neighbours share its root, so only the root that reached everyone ever gets a sum.
 */
export class SumTree {
  /** The most hops from here down to a leaf. Known once a round has been summed. */
  height = 0;
  private rootDegree: number;
  private rootName: string;
  private parent = NO_PARENT;
  private roundsSummed = 0;
  private readonly branches: Branch[];

  /** `own` grows by this camera's energy and bound each round. */
  constructor(
    camera: string,
    degree: number,
    private readonly own: readonly number[],
  ) {
    this.rootName = camera;
    this.rootDegree = degree;
    this.branches = Array.from({ length: degree }, () => ({
      allegiance: undefined,
      untold: true,
      toldParent: false,
      stirred: false,
      height: 0,
      figures: [],
    }));
  }

  get isRoot(): boolean {
    return this.parent === NO_PARENT;
  }

  /** Takes in a neighbour's word on its root, and its report. */
  hear(index: number, allegiance: Allegiance | null, report: Report | null): void {
    const branch = this.branches[index];
    if (allegiance) {
      branch.allegiance = allegiance;
      branch.stirred = true;
      branch.figures.length = 0;
      const [degree, name] = allegiance;
      // The best-connected camera tends to be near the middle, which keeps the tree low.
      if (degree > this.rootDegree || (degree === this.rootDegree && name < this.rootName)) {
        [this.rootDegree, this.rootName, this.parent, this.roundsSummed] = [degree, name, index, 0];
        this.height = 0;
        for (const other of this.branches) other.untold = true;
      }
    }
    if (!report) return;
    branch.height = report[0];
    for (let i = 1; i < report.length; i++) branch.figures.push(report[i]);
  }

  allegianceFor(index: number): Allegiance | null {
    const branch = this.branches[index];
    if (!branch.untold) return null;
    branch.untold = false;
    branch.stirred = true;
    branch.toldParent = index === this.parent;
    return [this.rootDegree, this.rootName, branch.toldParent];
  }

  /** After an exchange: the tree runs along this lane, or is still forming. Both ends get the same answer. */
  isBusy(index: number): boolean {
    const branch = this.branches[index];
    const busy = branch.stirred || branch.toldParent || branch.allegiance?.[2] === true;
    branch.stirred = false;
    return busy;
  }

  reportFor(index: number): Report | null {
    return index === this.parent ? this.takeSums() : null;
  }

  /** The height, then the sums over this subtree for the rounds that have become complete. */
  takeSums(): Report | null {
    let rounds = Math.min(this.own.length / 2 - this.roundsSummed, MAX_ROUNDS_PER_REPORT);
    for (const { allegiance, figures } of this.branches) {
      if (allegiance?.[1] !== this.rootName) return null;
      if (allegiance[2]) rounds = Math.min(rounds, Math.floor(figures.length / 2));
    }
    if (rounds === 0) return null;
    const sums = this.own.slice(2 * this.roundsSummed, 2 * (this.roundsSummed + rounds));
    this.roundsSummed += rounds;
    for (const { allegiance, figures, height } of this.branches) {
      if (!allegiance![2]) continue;
      this.height = Math.max(this.height, height + 1);
      for (let i = 0; i < sums.length; i++) sums[i] += figures[i];
      figures.splice(0, sums.length);
    }
    return [this.height, ...sums];
  }
}
