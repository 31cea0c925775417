import { listCrops } from '../../agent/appearance/crops/crop-folder.js';
import type { Label } from '../../agent/appearance/crops/ranking.js';
import { readImage } from '../../agent/appearance/crops/read-image.js';
import type { Describer } from '../../agent/appearance/describer.js';
import type { Image } from '../../agent/frame.js';
import { MeanDescriptor } from '../../agent/observations/mean-descriptor.js';
import { Random } from '../../math/random.js';

export interface LabelledObservation extends Label {
  views: Image[];
}

export interface Split {
  /** Each training person's pictures. */
  training: Image[][];
  heldOut: LabelledObservation[];
}

/** Each crop as a stay of one view. */
export function readCropObservations(folder: string): LabelledObservation[] {
  return listCrops(folder).map(({ path, person, camera }) => ({ person, camera, views: [readImage(path)] }));
}

/** Halves the people at random. Each half is held out in turn. */
export function splitPeople(stays: readonly LabelledObservation[], seed: number): Split[] {
  const people = new Random(seed).shuffle([...new Set(stays.map(({ person }) => person))]);
  return [0, 1].map((half) => {
    const fitted = people.filter((_, i) => i % 2 === half);
    return {
      training: fitted.map((one) => stays.flatMap(({ person, views }) => (person === one ? views : []))),
      heldOut: stays.filter(({ person }) => !fitted.includes(person)),
    };
  });
}

export async function describeObservations(
  describer: Describer,
  stays: readonly LabelledObservation[],
): Promise<Float32Array[]> {
  const vectors: Float32Array[] = [];
  for (const { views } of stays) {
    const mean = new MeanDescriptor(describer);
    for (const view of views) await mean.add(view, [0, 0, view.widthPx, view.heightPx], 1);
    vectors.push(mean.summary()!);
  }
  return vectors;
}

/**
 * The least rank-1 to expect among more people of the same kind. A query that beats one stranger with chance p beats
 * n with chance p^n, and by Jensen's inequality the mean of p^n falls no faster than this.
 */
export function rank1Among(people: number, rank1: number, measuredPeople: number): number {
  return rank1 ** ((people - 1) / (measuredPeople - 1));
}
