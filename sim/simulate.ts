// `baton sim`: from a scenario to the contents of a result folder.
import { stringify } from 'yaml';
import { fitSiteModel } from '../coordinator-free/learning/fit-site.js';
import type { ResultToWrite } from '../files/result-folder.js';
import type { Scenario } from '../files/scenario.js';
import { siteModelText } from '../files/site-model.js';
import type { SiteModel } from '../protocol/site-model.js';
import { summarise, type Outcome } from '../files/summarise.js';
import { formatTruthTable } from '../files/truth-table.js';
import { InputError } from '../protocol/input-error.js';
import { linkWorld } from './link-world.js';
import { groupInMemory } from './network/group-in-memory.js';
import { linkInProcesses, MAX_PROCESSES } from './processes/link-in-processes.js';
import { splitForTraining, type CropLibrary } from './world/crop-library.js';
import { checkSize } from './world/size.js';
import { generateTrainingWorld } from './world/training.js';
import { siteFileOf } from './world/site-file.js';
import { scoreWorld, truthOfPieces, type WorldScores } from './world/truth.js';
import { generateWorld, type World } from './world/world.js';

const MODEL_FILE = 'model.json';
/** What one camera has learnt takes over 100 kB of the summary. */
const MOST_CAMERAS_WITH_LEARNT = 100;

interface SimulateOptions {
  seed: number;
  crops?: CropLibrary;
  model?: SiteModel;
  /** Fits a model on a labelled training run. The paper's costs need one, so they imply it. */
  train?: boolean;
  /** One process for each camera, over this broker or an embedded one. */
  processes?: { broker?: string; signal?: AbortSignal };
  onProgress?: (stage: string, share: number) => void;
}

export interface Simulation extends Omit<ResultToWrite, 'reportHtml'> {
  scores: WorldScores;
}

function modeOf({ mode, network }: Scenario): Outcome['mode'] {
  return mode ?? (network.crashes.length + network.partitions.length > 0 ? 'online' : 'batch');
}

function checkForProcesses({ name, cameras, network }: Scenario): void {
  const count = Object.keys(cameras).length;
  if (count > MAX_PROCESSES) {
    throw new InputError(
      `${name}: ${count} cameras are over the limit of ${MAX_PROCESSES} processes. Leave out --processes.`,
    );
  }
  const { lossChance, repeatChance, delaySeconds, crashes, partitions } = network;
  if (lossChance + repeatChance + delaySeconds + crashes.length + partitions.length > 0) {
    throw new InputError(
      `${name}: network: faults are made by the virtual network only. Remove them, or leave out --processes.`,
    );
  }
}

function worldNotices({ observations, walkerCount }: World, crops?: CropLibrary): string[] {
  if (observations.length === 0) return ['No camera saw anyone. Raise minutes or the number of walkers.'];
  if (!crops || crops.length >= walkerCount) return [];
  return [`${walkerCount} walkers share the crops of ${crops.length} people, so some look exactly alike.`];
}

/** Makes a world, links it with the real peers, and only then scores the answer against the truth. */
export async function simulate(scenario: Scenario, options: SimulateOptions): Promise<Simulation> {
  const { seed, processes } = options;
  const progress = (stage: string) => (share: number) => options.onProgress?.(stage, share);
  checkSize(scenario);
  if (processes) checkForProcesses(scenario);
  let { crops, model } = options;
  if (!model && (options.train || scenario.linking.costs === 'paper')) {
    const halves = crops && splitForTraining(crops);
    crops = halves?.run;
    const onProgress = progress('training');
    const training = await generateTrainingWorld(scenario, { crops: halves?.training, onProgress });
    const { observations, maps } = groupInMemory(training.site, training.observations);
    model = fitSiteModel(training.site, observations, {
      truth: truthOfPieces(training, observations).truth,
      overlaps: maps,
    });
  }
  const world = await generateWorld(scenario, seed, { crops, onProgress: progress('walking') });
  const { site, observations } = world;
  const settings = { mode: modeOf(scenario), model, onProgress: progress('linking') };
  const outcome = processes
    ? await linkInProcesses(site, observations, { ...settings, ...processes })
    : linkWorld({ site, observations }, { ...settings, network: scenario.network, seed });
  const warnings = worldNotices(world, crops).map((text) => ({ level: 'warn' as const, text }));
  const notices = [...warnings, ...(outcome.notices ?? [])];
  const learnt = Object.keys(site.cameras).length <= MOST_CAMERAS_WITH_LEARNT ? outcome.learnt : undefined;
  return {
    rows: outcome.rows,
    observations: outcome.observations,
    summary: { ...summarise(site, { ...outcome, notices, learnt }), seed },
    scores: scoreWorld(world, outcome),
    extraFiles: {
      'scenario-used.yaml': stringify(scenario),
      'site.yaml': stringify({ ...siteFileOf(scenario), model: model && MODEL_FILE }),
      'truth.csv': formatTruthTable(truthOfPieces(world, outcome.observations).truth),
      ...(model && { [MODEL_FILE]: siteModelText(model) }),
    },
  };
}
