// Feature learning after section 2.2 of Ristani's thesis. The thesis trains a ResNet-50. We train a linear map on fixed
// histograms, since that needs no GPU, no pretrained weights and only a few dozen people.
import { Random } from '../../../math/random.js';
import type { Image } from '../../frame.js';
import { modelFeatures } from '../default-describer.js';
import { Patch } from '../patch.js';
import { embed, type AppearanceModel } from '../trained-describer.js';
import { sampleAugmented } from './augment.js';
import { Batches } from './batches.js';
import { MapOptimiser } from './optimiser.js';
import type { TensorFlow } from './tensorflow.js';
import type { LossName } from './triplet-loss.js';
import { meanOf, whiteningMap } from './whitening.js';

const EMBEDDING_SIZE = 256;
/** Adam's first learning rate, as a share of a typical weight. It falls linearly to 0. */
const LEARNING_RATE = 0.003;
/** The share of a batch's crops that are augmented. */
const AUGMENTED_SHARE = 0.5;
/** Hard identity mining starts this far through, as in the thesis (section 2.3: iteration 5,000 of 25,000). */
const MINING_START = 0.2;
/** How many augmented crops, and at most how many plain ones, the starting map is estimated from. */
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

/** Fits an embedding to the crops of two or more people. One seed gives one model on one backend. */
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

  const optimiser = new MapOptimiser(tf, mean, start, options.loss);
  const batches = new Batches(
    people.map((images) => images.length),
    random,
  );
  const losses: number[] = [];
  for (let step = 0; step < steps; step++) {
    options.onProgress?.(step, steps);
    if (step === Math.floor(MINING_START * steps)) {
      // Section 2.2.2: the pools are built once, from the embeddings so far.
      const model = optimiser.model();
      batches.mineHardIdentities(plain.map((crops) => embed(model, meanOf(crops))));
    }
    const batch = batches.next();
    const rows = batch.map(({ person, crop }) =>
      random.chance(AUGMENTED_SHARE) ? featuresOf(people[person][crop], true) : plain[person][crop],
    );
    losses.push(
      optimiser.step(
        rows,
        batch.map(({ person }) => person),
        LEARNING_RATE * (1 - step / steps),
      ),
    );
  }
  const model = optimiser.model();
  optimiser.dispose();
  return { model, losses };
}

/** Bounds the size of the matrices on a large set. */
function sampleForWhitening(cropsByPerson: readonly Float32Array[][], random: Random): Float32Array[][] {
  if (cropsByPerson.flat().length <= MAX_FOR_WHITENING) return [...cropsByPerson];
  const people = random.shuffle([...cropsByPerson]).slice(0, MAX_FOR_WHITENING / 8);
  return people.map((crops) =>
    random.shuffle([...crops]).slice(0, Math.floor(MAX_FOR_WHITENING / people.length)),
  );
}
