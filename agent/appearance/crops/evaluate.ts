// `baton reid eval`: scores a descriptor on a folder of labelled crops.
import { InputError } from '../../../protocol/input-error.js';
import type { Describer } from '../describer.js';
import { paperHistograms } from '../paper-histograms.js';
import { listCrops } from './crop-folder.js';
import { centrePerCamera, describeCrop, scoreRanking, type RankingScores } from './ranking.js';

/** The Euclidean distance between square roots of histograms ranks pairs as the Bhattacharyya distance does. */
export const rootedPaperHistograms: Describer = {
  ...paperHistograms,
  summarise: (meanOfCrops) => paperHistograms.summarise(meanOfCrops).map(Math.sqrt),
};

interface Evaluation extends RankingScores {
  descriptor: string;
  crops: number;
  people: number;
  cameras: number;
}

export async function evaluateFolder(
  folder: string,
  describer: Describer,
  options: { centre?: boolean; onProgress?: (done: number, total: number) => void } = {},
): Promise<Evaluation> {
  const crops = listCrops(folder);
  // If all of a person's crops are from the camera of their last one, that person is in no other camera.
  const lastCameraOf = new Map(crops.map(({ person, camera }) => [person, camera]));
  lastCameraOf.delete(null);
  if (crops.every(({ person, camera }) => person === null || lastCameraOf.get(person) === camera)) {
    throw new InputError(
      `${folder}: nobody is in two cameras, so there is nothing to match. Add crops of the same people from another camera.`,
    );
  }
  const vectors: Float32Array[] = [];
  for (const { path } of crops) {
    options.onProgress?.(vectors.length, 2 * crops.length);
    vectors.push(await describeCrop(describer, path));
  }
  const scores = scoreRanking(options.centre ? centrePerCamera(vectors, crops) : vectors, crops, (done) =>
    options.onProgress?.(crops.length + done, 2 * crops.length),
  );
  const cameras = new Set(crops.map(({ camera }) => camera)).size;
  return { ...scores, descriptor: describer.name, crops: crops.length, people: lastCameraOf.size, cameras };
}
