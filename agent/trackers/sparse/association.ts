// Association errors (section 3.2), and the greedy association that uses them (section 3.3).
import { iou } from '../../../math/box.js';
import { Lasso } from '../../../math/lasso.js';
import type { SparseVector } from '../../../math/vectors.js';
import { PYRAMID_LENGTH } from '../colour-pyramid.js';
import type { TimedBox } from '../track-reporter.js';
import { PAPER_FRAME_SECONDS, type PersonBasis } from './basis.js';

/** Far below the differences between people's errors. */
const LASSO_TOLERANCE = 1e-3;
/** A person's last box counts for 5 frames (after equation 8). The half frame allows for rounding. */
const OVERLAP_SECONDS = 5.5 * PAPER_FRAME_SECONDS;

export interface KnownPerson {
  readonly basis: PersonBasis;
  latest: TimedBox;
}

export interface DescribedBox extends TimedBox {
  /** The feature vector f. */
  colours: SparseVector;
}

export interface Pairing<Person, Box> {
  person: Person;
  detection: Box;
  /** ε. */
  reconstructionError: number;
  /** s: intersection over union. */
  overlap: number;
  /** a: the association error. */
  error: number;
}

export class SparseScorer {
  private readonly lasso = new Lasso(PYRAMID_LENGTH, LASSO_TOLERANCE);

  /** `gamma` is the weight of overlap against appearance. A larger `lambda` makes reconstructions sparser. */
  constructor(
    private readonly gamma: number,
    private readonly lambda: number,
  ) {}

  /** Reconstructs the detection from all these people's bases together, then scores each one's share. */
  score<Person extends KnownPerson, Box extends DescribedBox>(
    detection: Box,
    people: readonly Person[],
  ): Pairing<Person, Box>[] {
    // B: the sub-bases of equation 5, side by side.
    const basis: SparseVector[] = [];
    for (const person of people) basis.push(...person.basis.features);
    // Equation 6.
    this.lasso.solve(basis, detection.colours, this.lambda);
    let to = 0;
    return people.map((person) => {
      const from = to;
      to += person.basis.features.length;
      // Equation 7.
      const reconstructionError = this.lasso.partialError(basis, detection.colours, from, to);
      const isRecent = detection.timeSeconds - person.latest.timeSeconds <= OVERLAP_SECONDS;
      // Equation 8.
      const overlap = isRecent ? iou(person.latest.box, 0, detection.box, 0) : 0;
      // Equation 9.
      const error = (1 - this.gamma) * reconstructionError + this.gamma * (1 - overlap);
      return { person, detection, reconstructionError, overlap, error };
    });
  }
}

/** Algorithm 1: take the least error, drop that person and that detection, and repeat. */
export function pairGreedily<Person, Box>(pairings: Pairing<Person, Box>[]): Pairing<Person, Box>[] {
  const taken = new Set<Person | Box>();
  return pairings
    .toSorted((a, b) => a.error - b.error)
    .filter(
      ({ person, detection }) =>
        !taken.has(person) && !taken.has(detection) && taken.add(person).add(detection),
    );
}
