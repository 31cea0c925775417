import { iou } from '../../../math/box.js';
import { Lasso, type SparseVector } from '../../../math/lasso.js';
import { PYRAMID_LENGTH } from '../colour-pyramid.js';
import type { PlacedBox } from '../track-reporter.js';
import { PAPER_FRAME_SECONDS, type PersonBasis } from './basis.js';

/** Far below the differences between people's errors. */
const LASSO_TOLERANCE = 1e-3;
/** A person's last box counts for the paper's 5 frames. */
const OVERLAP_SECONDS = 5.5 * PAPER_FRAME_SECONDS;

export interface KnownPerson {
  readonly basis: PersonBasis;
  latest: PlacedBox;
}

export interface View extends PlacedBox {
  colours: SparseVector;
}

export interface Pairing<Person, Seen> {
  person: Person;
  view: Seen;
  /** Equation 7. */
  reconstructionError: number;
  /** Equation 8. */
  overlap: number;
  /** Equation 9. */
  error: number;
}

/** The association errors of Bagdanov et al., "Multi-Target Data Association using Sparse Reconstruction". */
export class SparseScorer {
  private readonly lasso = new Lasso(PYRAMID_LENGTH, LASSO_TOLERANCE);

  /** `gamma` is the weight of overlap against appearance. A larger `lambda` makes reconstructions sparser. */
  constructor(
    private readonly gamma: number,
    private readonly lambda: number,
  ) {}

  /** Reconstructs the view from all these people's bases together, then scores each one's share. */
  score<Person extends KnownPerson, Seen extends View>(
    view: Seen,
    people: readonly Person[],
  ): Pairing<Person, Seen>[] {
    const basis: SparseVector[] = [];
    for (const person of people) basis.push(...person.basis.views);
    this.lasso.solve(basis, view.colours, this.lambda);
    let to = 0;
    return people.map((person) => {
      const from = to;
      to += person.basis.views.length;
      const reconstructionError = this.lasso.partialError(basis, view.colours, from, to);
      const isRecent = view.timeSeconds - person.latest.timeSeconds <= OVERLAP_SECONDS;
      const overlap = isRecent ? iou(person.latest.box, 0, view.box, 0) : 0;
      const error = (1 - this.gamma) * reconstructionError + this.gamma * (1 - overlap);
      return { person, view, reconstructionError, overlap, error };
    });
  }
}

/** The paper's greedy algorithm: take the least error, drop that person and that view, and repeat. */
export function pairGreedily<Person, Seen>(pairings: Pairing<Person, Seen>[]): Pairing<Person, Seen>[] {
  const taken = new Set<Person | Seen>();
  return pairings
    .toSorted((a, b) => a.error - b.error)
    .filter(({ person, view }) => !taken.has(person) && !taken.has(view) && taken.add(person).add(view));
}
