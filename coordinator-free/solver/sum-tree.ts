import type { RootChoice, SubtreeSums } from '../../protocol/peer-message.js';

const NO_PARENT = -1;
const MAX_ROUNDS_PER_MESSAGE = 4096;

/** What the tree knows of one neighbour. */
interface Branch {
  /** The root that it last named. */
  root: RootChoice | undefined;
  /** It has not been sent this camera's present root. */
  rootUnsent: boolean;
  /** It has been told that it is this camera's parent. */
  isParent: boolean;
  /** A root was named, in either direction, since `isActive` was last asked. */
  rootNamed: boolean;
  height: number;
  /** Its subtree's energy and bound for each round that has not been summed here yet. */
  sums: number[];
}

/**
 * Sums each round's energy and bound over a connected part of the network, with no one in charge. Every
 * camera starts as a root and joins any better one that it hears of. A camera sends sums only when all its
 * neighbours share its root, so only the root that reached everyone ever gets a total.
 */
export class SumTree {
  /** The most hops from here down to a leaf. Known once a round has been summed. */
  height = 0;
  private rootDegree: number;
  private rootCamera: string;
  private parent = NO_PARENT;
  private roundsSummed = 0;
  private readonly branches: Branch[];

  /** The solver appends this camera's energy and bound to `own` in each round. */
  constructor(
    camera: string,
    degree: number,
    private readonly own: readonly number[],
  ) {
    this.rootCamera = camera;
    this.rootDegree = degree;
    this.branches = Array.from({ length: degree }, () => ({
      root: undefined,
      rootUnsent: true,
      isParent: false,
      rootNamed: false,
      height: 0,
      sums: [],
    }));
  }

  get isRoot(): boolean {
    return this.parent === NO_PARENT;
  }

  /** Takes what the neighbour at `index` sent in a round. */
  receive(index: number, root: RootChoice | undefined, subtree: SubtreeSums | undefined): void {
    const branch = this.branches[index];
    if (root) {
      branch.root = root;
      branch.rootNamed = true;
      branch.sums.length = 0;
      const { degree, camera } = root;
      // The best-connected camera tends to be near the middle, which keeps the tree low.
      if (degree > this.rootDegree || (degree === this.rootDegree && camera < this.rootCamera)) {
        [this.rootDegree, this.rootCamera, this.parent, this.roundsSummed] = [degree, camera, index, 0];
        this.height = 0;
        for (const other of this.branches) other.rootUnsent = true;
      }
    }
    if (!subtree) return;
    branch.height = subtree.height;
    for (const sum of subtree.sums) branch.sums.push(sum);
  }

  /** This camera's root, if that neighbour has not been sent it yet. */
  rootFor(index: number): RootChoice | undefined {
    const branch = this.branches[index];
    if (!branch.rootUnsent) return undefined;
    branch.rootUnsent = false;
    branch.rootNamed = true;
    branch.isParent = index === this.parent;
    return { degree: this.rootDegree, camera: this.rootCamera, receiverIsParent: branch.isParent };
  }

  /** After an exchange: the tree joins these two cameras, or is still forming. Both get the same answer. */
  isActive(index: number): boolean {
    const branch = this.branches[index];
    const active = branch.rootNamed || branch.isParent || branch.root?.receiverIsParent === true;
    branch.rootNamed = false;
    return active;
  }

  sumsFor(index: number): SubtreeSums | undefined {
    return index === this.parent ? this.takeSums() : undefined;
  }

  /** For the rounds that every camera of this subtree has now reported. */
  takeSums(): SubtreeSums | undefined {
    let rounds = Math.min(this.own.length / 2 - this.roundsSummed, MAX_ROUNDS_PER_MESSAGE);
    for (const { root, sums } of this.branches) {
      if (root?.camera !== this.rootCamera) return undefined;
      if (root.receiverIsParent) rounds = Math.min(rounds, Math.floor(sums.length / 2));
    }
    if (rounds === 0) return undefined;
    const sums = this.own.slice(2 * this.roundsSummed, 2 * (this.roundsSummed + rounds));
    this.roundsSummed += rounds;
    for (const child of this.branches) {
      if (!child.root!.receiverIsParent) continue;
      this.height = Math.max(this.height, child.height + 1);
      for (let i = 0; i < sums.length; i++) sums[i] += child.sums[i];
      child.sums.splice(0, sums.length);
    }
    return { height: this.height, sums };
  }
}
