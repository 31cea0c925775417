// The experiment of "Multi-Target Data Association using Sparse Reconstruction", section 4.
import { ColourPyramid } from '../agent/trackers/colour-pyramid.js';
import {
  type KnownPerson,
  pairGreedily,
  SparseScorer,
  type View,
} from '../agent/trackers/sparse/association.js';
import { PersonBasis } from '../agent/trackers/sparse/basis.js';
import type { MotRow } from '../files/mot.js';
import { framesOf } from './tracking/footage.js';

export interface TrueView extends View {
  row: MotRow;
}

export interface SparseSettings {
  gamma: number;
  lambda: number;
  updatesBasis: boolean;
}

export interface Association {
  result: MotRow[];
  /** Of the views that were not given to the method with their labels, the share that got the right person. */
  rightShare: number;
}

/** Each frame's true boxes, with their colours. */
export async function readTrueViews(folder: string, truth: readonly MotRow[]): Promise<TrueView[][]> {
  const pyramid = new ColourPyramid();
  const frames: TrueView[][] = [];
  const lastFrame = truth.reduce((last, { frame }) => Math.max(last, frame), 0);
  for await (const frame of framesOf(folder)) {
    const { frameNumber, timeSeconds, image } = frame;
    if (frameNumber > lastFrame) break;
    const rows = truth.filter((row) => row.frame === frameNumber);
    frames.push(
      rows.map((row) => {
        const box = [row.left - 1, row.top - 1, row.width, row.height];
        return { frameNumber, timeSeconds, box, row, colours: pyramid.describe(image!, frame, box) };
      }),
    );
  }
  return frames;
}

/** As in the paper, each person's first views come with their label, and nobody ever leaves the basis. */
export function associateTrueViews(
  frames: readonly TrueView[][],
  { gamma, lambda, updatesBasis }: SparseSettings,
): Association {
  const scorer = new SparseScorer(gamma, lambda);
  const people = new Map<number, KnownPerson & { id: number }>();
  const result: MotRow[] = [];
  let askedCount = 0;
  let rightCount = 0;
  for (const views of frames) {
    const asked: TrueView[] = [];
    const labelled = new Set<KnownPerson>();
    for (const view of views) {
      const { id } = view.row;
      const person = people.get(id) ?? { id, basis: new PersonBasis(Infinity), latest: view };
      people.set(id, person);
      if (person.basis.isBootstrapping) {
        person.latest = view;
        person.basis.offer(view.colours, 0, view.timeSeconds);
        labelled.add(person);
        result.push(view.row);
      } else asked.push(view);
    }
    const pairings = asked.flatMap((view) => scorer.score(view, [...people.values()]));
    const open = pairings.filter(({ person }) => !labelled.has(person));
    for (const { person, view, error } of pairGreedily(open)) {
      person.latest = view;
      if (updatesBasis && !person.basis.isBootstrapping)
        person.basis.offer(view.colours, error, view.timeSeconds);
      result.push({ ...view.row, id: person.id });
      if (person.id === view.row.id) rightCount++;
    }
    askedCount += asked.length;
  }
  return { result, rightShare: rightCount / askedCount };
}
