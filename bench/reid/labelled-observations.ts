// Observations whose person is known, for scoring descriptors on people that training did not see.
import { listCrops } from '../../agent/appearance/crops/crop-folder.js';
import type { Label } from '../../agent/appearance/crops/ranking.js';
import { readImage } from '../../agent/appearance/crops/read-image.js';
import type { Describer } from '../../agent/appearance/describer.js';
import type { Image } from '../../agent/frame.js';
import { MeanDescriptor } from '../../agent/observations/mean-descriptor.js';
import { Random } from '../../math/random.js';

export interface LabelledObservation extends Label {
  crops: Image[];
}

export interface Split {
  /** Each training person's crops. */
  training: Image[][];
  heldOut: LabelledObservation[];
}

/** Each crop becomes an observation of its own. */
export function readCropObservations(folder: string): LabelledObservation[] {
  return listCrops(folder).map(({ path, person, camera }) => ({ person, camera, crops: [readImage(path)] }));
}

/** Halves the people at random. Each half is held out in turn. */
export function splitPeople(observations: readonly LabelledObservation[], seed: number): Split[] {
  const people = new Random(seed).shuffle([...new Set(observations.map(({ person }) => person))]);
  return [0, 1].map((half) => {
    const fitted = people.filter((_, i) => i % 2 === half);
    return {
      training: fitted.map((one) =>
        observations.flatMap(({ person, crops }) => (person === one ? crops : [])),
      ),
      heldOut: observations.filter(({ person }) => !fitted.includes(person)),
    };
  });
}

export async function describeObservations(
  describer: Describer,
  observations: readonly LabelledObservation[],
): Promise<Float32Array[]> {
  const vectors: Float32Array[] = [];
  for (const { crops } of observations) {
    const mean = new MeanDescriptor(describer);
    for (const crop of crops) await mean.add(crop, [0, 0, crop.widthPx, crop.heightPx], 1);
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
