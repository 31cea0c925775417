// The experiment of "Multi-Target Data Association using Sparse Reconstruction", section 4.
import { ColourPyramid } from '../agent/trackers/colour-pyramid.js';
import {
  type KnownPerson,
  pairGreedily,
  SparseScorer,
  type DescribedBox,
} from '../agent/trackers/sparse/association.js';
import { PersonBasis } from '../agent/trackers/sparse/basis.js';
import type { MotRow } from '../files/mot.js';
import { framesOf } from './tracking/footage.js';

export interface TrueBox extends DescribedBox {
  row: MotRow;
}

export interface SparseSettings {
  gamma: number;
  lambda: number;
  updatesBasis: boolean;
}

export interface Association {
  result: MotRow[];
  /** Of the detections that were not given to the method with their labels, the share that got the right person. */
  rightShare: number;
}

/** Each frame's true boxes, with their colours. */
export async function readTrueBoxes(folder: string, truth: readonly MotRow[]): Promise<TrueBox[][]> {
  const pyramid = new ColourPyramid();
  const frames: TrueBox[][] = [];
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

/** As in the paper, each person's first detections come with their label, and nobody ever leaves the basis. */
export function associateTrueBoxes(
  frames: readonly TrueBox[][],
  { gamma, lambda, updatesBasis }: SparseSettings,
): Association {
  const scorer = new SparseScorer(gamma, lambda);
  const people = new Map<number, KnownPerson & { id: number }>();
  const result: MotRow[] = [];
  let unlabelledCount = 0;
  let rightCount = 0;
  for (const detections of frames) {
    const unlabelled: TrueBox[] = [];
    const labelled = new Set<KnownPerson>();
    for (const detection of detections) {
      const { id } = detection.row;
      const person = people.get(id) ?? { id, basis: new PersonBasis(Infinity), latest: detection };
      people.set(id, person);
      if (person.basis.isBootstrapping) {
        person.latest = detection;
        person.basis.offer(detection.colours, 0, detection.timeSeconds);
        labelled.add(person);
        result.push(detection.row);
      } else unlabelled.push(detection);
    }
    const pairings = unlabelled.flatMap((detection) => scorer.score(detection, [...people.values()]));
    const open = pairings.filter(({ person }) => !labelled.has(person));
    for (const { person, detection, error } of pairGreedily(open)) {
      person.latest = detection;
      if (updatesBasis && !person.basis.isBootstrapping)
        person.basis.offer(detection.colours, error, detection.timeSeconds);
      result.push({ ...detection.row, id: person.id });
      if (person.id === detection.row.id) rightCount++;
    }
    unlabelledCount += unlabelled.length;
  }
  return { result, rightShare: rightCount / unlabelledCount };
}
