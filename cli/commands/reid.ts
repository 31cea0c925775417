// `baton reid train` and `baton reid eval`: fit and score an appearance model, for re-identification.
import { Option, type Command } from 'commander';
import type { LossName } from '../../agent/appearance/training/triplet-loss.js';
import { InputError } from '../../protocol/input-error.js';
import { wholeNumber } from '../arguments.js';
import { startProgress } from '../progress.js';

const CROPS = 'a folder of JPEG or PNG crops named PERSON_cCAMERA_ANYTHING, as in Market-1501';

interface TrainFlags {
  out: string;
  seed: number;
  steps?: number;
  loss: LossName;
  json?: boolean;
}

interface EvalFlags {
  appearance?: string;
  centre?: boolean;
  json?: boolean;
}

const warn = (text: string): void => console.error(`baton: ${text}`);

async function withProgress<Result>(
  label: string,
  work: (onProgress: (done: number, total: number) => void) => Result | Promise<Result>,
): Promise<Result> {
  const progress = startProgress(label, 1);
  try {
    return await work(progress.update);
  } finally {
    progress.stop();
  }
}

async function train(folder: string, { out, seed, steps, loss, json }: TrainFlags): Promise<void> {
  if (/\.onnx$/i.test(out))
    throw new InputError(`--out ${out}: the model is JSON, not ONNX. Name it appearance.json, say.`);
  const { readTrainingSet } = await import('../../agent/appearance/training/training-set.js');
  const { loadTensorFlow } = await import('../../agent/appearance/training/tensorflow.js');
  const { trainAppearance } = await import('../../agent/appearance/training/train.js');
  const { writeAppearanceModel } = await import('../../agent/appearance/model-file.js');
  const { descriptorOf } = await import('../../agent/appearance/trained-describer.js');

  const people = await withProgress('Reading', (onProgress) => readTrainingSet(folder, warn, onProgress));
  const tf = await loadTensorFlow(warn);
  const { model, losses } = await withProgress('Training', (onProgress) =>
    trainAppearance(tf, people, { seed, steps, loss, onProgress }),
  );
  const training = {
    people: people.length,
    crops: people.flat().length,
    loss,
    steps: losses.length,
    seed,
    backend: tf.getBackend(),
  };
  writeAppearanceModel(out, model, training);
  if (json) return console.log(JSON.stringify({ descriptor: descriptorOf(model), ...training }));
  console.log(
    `Trained ${descriptorOf(model)} on ${training.crops} crops of ${people.length} people (${training.steps} steps, ${training.backend}).`,
  );
  console.log(`Wrote ${out}. To use it, give its path as \`appearance:\` in the site file of every camera.`);
}

async function evaluate(folder: string, { appearance, centre, json }: EvalFlags): Promise<void> {
  const { createDescriber } = await import('../../agent/appearance/create-describer.js');
  const { evaluateFolder, rootedPaperHistograms } = await import('../../agent/appearance/crops/evaluate.js');

  const describer =
    appearance === 'paper' ? rootedPaperHistograms : await createDescriber({ appearance, folder: '.' }, warn);
  const scores = await withProgress('Scoring', (onProgress) =>
    evaluateFolder(folder, describer, { centre, onProgress }),
  );
  if (json) return console.log(JSON.stringify(scores));
  console.log(
    `${scores.descriptor}: ${scores.queries} queries, ${scores.people} people, ${scores.cameras} cameras`,
  );
  console.log(
    `rank-1 ${scores.rank1.toFixed(3)}   rank-5 ${scores.rank5.toFixed(3)}   mAP ${scores.mAP.toFixed(3)}`,
  );
}

export function register(program: Command): void {
  const trainExample = '  baton reid train crops --out appearance.json';
  const evalExample = '  baton reid eval other-people --appearance appearance.json';
  const reid = program
    .command('reid')
    .description('Fit and score an appearance model on a folder of crops.')
    .addHelpText('after', `\nExample:\n${trainExample}\n${evalExample}`);
  reid
    .command('train')
    .description('Fit an appearance model to your cameras.')
    .argument('<crops>', CROPS)
    .requiredOption('--out <file>', 'the model to write')
    .option('--seed <n>', 'the same seed gives the same model', wholeNumber(0, 2 ** 31 - 1), 1)
    .option('--steps <n>', 'batches to train on (default: 6 a person, from 200 to 5000)', wholeNumber(0, 1e6))
    .addOption(
      new Option('--loss <name>', 'how triplets are weighted')
        .choices(['adaptive', 'batch-hard'])
        .default('adaptive'),
    )
    .option('--json', 'print one JSON object')
    .addHelpText('after', `\nExample:\n${trainExample}`)
    .action(train);
  reid
    .command('eval')
    .description("Rank-1 and mAP, with each crop queried against the other cameras' crops.")
    .argument('<crops>', CROPS)
    .option(
      '--appearance <model>',
      "a trained model, an .onnx model, or `paper` for the paper's histograms (default: the untrained descriptor)",
    )
    .option('--centre', "take each camera's mean from its descriptors first, as linking does")
    .option('--json', 'print one JSON object')
    .addHelpText('after', `\nExample:\n${evalExample}`)
    .action(evaluate);
}
