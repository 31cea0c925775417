import { Random } from '../../../math/random.js';
import type { Image } from '../../frame.js';
import { modelFeatures } from '../default-describer.js';
import { Patch } from '../patch.js';
import { embed, type AppearanceModel } from '../trained-describer.js';
import { sampleAugmented } from './augment.js';
import { Batches } from './batches.js';
import { Descent } from './optimiser.js';
import type { TensorFlow } from './tensorflow.js';
import type { LossName } from './triplet-loss.js';
import { meanOf, whiteningMap } from './whitening.js';

const EMBEDDING_SIZE = 256;
/** Adam's first step, as a share of a typical weight. It falls in a line to 0. */
const LEARNING_RATE = 0.003;
const AUGMENTED_SHARE = 0.5;
/** The hard pools are built once, this far through, as in the thesis. */
const MINING_START = 0.2;
const AUGMENTED_FOR_WHITENING = 2000;
const MAX_FOR_WHITENING = 12_000;

export interface TrainingOptions {
  seed: number;
  loss: LossName;
  steps?: number;
  onProgress?: (done: number, total: number) => void;
}

interface TrainingResult {
  model: AppearanceModel;
  /** The loss of each step's batch. */
  losses: number[];
}

/** Fits an embedding to the pictures of two or more people. One seed gives one model on one backend. */
export function trainAppearance(
  tf: TensorFlow,
  people: readonly Image[][],
  options: TrainingOptions,
): TrainingResult {
  const steps = options.steps ?? Math.max(200, Math.min(5000, 6 * people.length));
  const random = new Random(options.seed);
  const patch = new Patch();
  const featuresOf = (image: Image, augmented: boolean): Float32Array => {
    const counts = new Float32Array(modelFeatures.length);
    if (augmented) sampleAugmented(image, random, patch);
    else patch.sample(image, 0, 0, image.widthPx, image.heightPx);
    modelFeatures.describePatch(patch, counts);
    return modelFeatures.summarise(counts, counts);
  };
  const plain = people.map((images) => images.map((image) => featuresOf(image, false)));
  const augmented = Array.from({ length: AUGMENTED_FOR_WHITENING }, () =>
    featuresOf(random.pick(random.pick(people)), true),
  );
  const mean = meanOf(plain.flat());
  const sample = sampleForWhitening(plain, random);
  const start = whiteningMap(tf, sample, [...sample.flat(), ...augmented], EMBEDDING_SIZE, random);

  const descent = new Descent(tf, mean, start, options.loss);
  const batches = new Batches(
    people.map((images) => images.length),
    random,
  );
  const losses: number[] = [];
  for (let step = 0; step < steps; step++) {
    options.onProgress?.(step, steps);
    if (step === Math.floor(MINING_START * steps)) {
      const model = descent.model();
      batches.mineHardIdentities(plain.map((views) => embed(model, meanOf(views))));
    }
    const batch = batches.next();
    const rows = batch.map(({ person, view }) =>
      random.chance(AUGMENTED_SHARE) ? featuresOf(people[person][view], true) : plain[person][view],
    );
    losses.push(
      descent.step(
        rows,
        batch.map(({ person }) => person),
        LEARNING_RATE * (1 - step / steps),
      ),
    );
  }
  const model = descent.model();
  descent.dispose();
  return { model, losses };
}

/** Bounds the size of the matrices on a large set. */
function sampleForWhitening(viewsByPerson: readonly Float32Array[][], random: Random): Float32Array[][] {
  if (viewsByPerson.flat().length <= MAX_FOR_WHITENING) return [...viewsByPerson];
  const people = random.shuffle([...viewsByPerson]).slice(0, MAX_FOR_WHITENING / 8);
  return people.map((views) =>
    random.shuffle([...views]).slice(0, Math.floor(MAX_FOR_WHITENING / people.length)),
  );
}
