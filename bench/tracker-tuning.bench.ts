// Which of the default tracker's tuned numbers matter. Each is halved and doubled in turn, and each mechanism that
// a number can turn off is turned off. The video is decoded and detected once, and held in about 1 GB of memory.
import { existsSync } from 'node:fs';
import { TUNING } from '../agent/trackers/default/tuning.js';
import { scoreMotSequences } from '../evaluation/score-mot.js';
import { dataPath } from './data.js';
import { printTable } from './table.js';
import { simulateCrowd } from './tracking/crowd.js';
import { type Clip, readClip, readVideoClip } from './tracking/footage.js';
import { trackFrames } from './tracking/tracker-run.js';

type Changes = { [Group in keyof typeof TUNING]?: Partial<(typeof TUNING)[Group]> };

/** A number from 0 to 1 has its odds halved and doubled instead, which keeps it in range. */
const FRACTION_NAME = /(Confidence|Share|Iou|Probability)$/;
const FIGURES = ['HOTA', 'MOTA', 'IDF1'] as const;

const MECHANISMS_OFF: Record<string, Changes> = {
  'Duplicate boxes start no track': { DETECTIONS: { duplicateIou: 1, duplicateOfSmallerShare: 1 } },
  'Confidence relative to the usual': { DETECTIONS: { personConfidence: 2, initialUsualConfidence: 1 } },
  'More noise at low confidence': { MEASUREMENT_NOISE: { lowConfidenceGain: 0 } },
  'More noise for overlapped boxes': { MEASUREMENT_NOISE: { overlapGain: 0 } },
  'More noise for cut boxes': { MEASUREMENT_NOISE: { cutFactor: 1 } },
  'Growth and perspective': {
    MOTION: { initialGrowthHeightsPerSecond: 0, velocityNoiseGrowthHeightsPerSecond: 0 },
  },
  'Limit on growth': { MOTION: { maxGrowthShare: Infinity } },
  'Velocity decays while unseen': { MOTION: { velocityDecayPerSecond: 0 } },
  'Growth decays while unseen': { MOTION: { growthDecayPerSecond: 0 } },
  'Height ratio': { EVIDENCE: { shortBoxPenalty: 0, tallBoxPenalty: 0 } },
  Colour: { EVIDENCE: { colourWeight: 0 } },
  'Higher prior for slow frames': { MATCHING: { slowFrameSeconds: Infinity } },
  'Second pass': { MATCHING: { secondPassPenalty: Infinity } },
  'Penalty for being unseen': { MATCHING: { unseenPenalty: 0 } },
  'Less colour for overlapped boxes': { MATCHING: { overlapColourLossShare: 0 } },
  'Limit on what one detection counts': { CONFIRMATION: { maxDetectionSeconds: Infinity } },
  'Standing, unsure boxes start no track': { CONFIRMATION: { standingConfidence: 0 } },
  'Confirming on the first frame': { CONFIRMATION: { firstFrameConfidence: 1 } },
  'Age limit of unconfirmed tracks': { CONFIRMATION: { maxAgeSeconds: Infinity } },
  'Occluded boxes count for less': { CONFIRMATION: { fullyOccludedShare: Infinity } },
  'Young tracks end sooner': { ENDING: { youngUnseenSeconds: Infinity } },
  'Ending on low confidence alone': { ENDING: { maxLowConfidenceSeconds: Infinity } },
  'Ending soon when leaving the frame': { ENDING: { leavingSeconds: Infinity } },
  'Ending at once outside the frame': { ENDING: { outsideShare: 0 } },
  Recovery: { RECOVERY: { minLogOdds: Infinity } },
  'Dropping unlikely recoveries early': { RECOVERY: { minLogOdds: -Infinity } },
  'Velocity in recovery': { RECOVERY: { turnProbability: 1 } },
  'Waiting before recovery': { RECOVERY: { waitSeconds: 0 } },
  'Weighting pixels by contrast': { COLOUR: { foregroundContrastLevels: Infinity } },
  'Inheriting colours on recovery': { COLOUR: { inheritedShare: 0 } },
  'Less weight for the colours of cut boxes': { COLOUR: { cutWeight: 1 } },
  'Scene estimates': { SCENE: { learningRate: 0 } },
  'Faster estimates at first': { SCENE: { warmUpGain: 0 } },
  'Estimating measurement noise': { SCENE: { minMeasurementNoiseScale: 1, maxMeasurementNoiseScale: 1 } },
  'Estimating process noise': { SCENE: { maxProcessNoiseScale: 1 } },
  'Limits on the colour distance': { SCENE: { minColourDistance: 0, maxColourDistance: Infinity } },
  'Camera motion': { CAMERA_MOTION: { significanceDeviations: Infinity } },
  "The camera's velocity": { CAMERA_MOTION: { continuingShare: 0 } },
  'Reporting missed people': { ONLINE: { occludedSeconds: 0 } },
  'Reporting occluded people for longer': { ONLINE: { occludedShare: Infinity } },
  'Limit on the deviation of a missed person': { ONLINE: { maxDeviationHeights: Infinity } },
  Smoothing: { HINDSIGHT: { centreSmoothingSeconds: 1e-6, sizeSmoothingSeconds: 1e-6 } },
  'Leaving out weak last boxes': { HINDSIGHT: { lastBoxConfidence: 0 } },
};

/** One set of clips, tracked online or with hindsight. */
interface Trial {
  name: string;
  clips: Clip[];
  hindsight: boolean;
}

function everyThirdFrame({ frames, truth }: Clip): Clip {
  return {
    frames: frames
      .filter(({ frameNumber }) => frameNumber % 3 === 0)
      .map((frame) => ({
        ...frame,
        frameNumber: frame.frameNumber / 3,
        framesPerSecond: frame.framesPerSecond / 3,
      })),
    truth: truth.filter(({ frame }) => frame % 3 === 0).map((row) => ({ ...row, frame: row.frame / 3 })),
  };
}

/** The real cameras are still and fast enough, so the last two sets try the mechanisms for those that are not. */
async function readTrials(): Promise<Trial[]> {
  const folders = ['PETS09-S2L1', 'TUD-Campus', 'TUD-Stadtmitte', 'MOT16-09'].map((name) =>
    dataPath('mot', name),
  );
  const [pets, campus, stadtmitte, mot16] = await Promise.all(folders.map(readClip));
  const video = await readVideoClip(folders[0]);
  const sets = {
    'PETS and both TUD': [pets, campus, stadtmitte],
    'MOT16-09': [mot16],
    'PETS video': [video],
    'PETS video, every third frame': [everyThirdFrame(video)],
    'simulated swinging camera': [simulateCrowd({ people: 10, seconds: 6, swingPx: 40 })],
  };
  return Object.entries(sets).flatMap(([name, clips]) =>
    [false, true].map((hindsight) => ({
      name: `${name}, ${hindsight ? 'hindsight' : 'online'}`,
      clips,
      hindsight,
    })),
  );
}

/** HOTA, MOTA and IDF1, in points. */
function figuresOf({ clips, hindsight }: Trial): number[] {
  const scores = scoreMotSequences(
    clips.map(({ frames, truth }) => ({ result: trackFrames('default', hindsight, frames), truth })),
  );
  return FIGURES.map((figure) => 100 * scores[figure]);
}

function apply(changes: Changes): void {
  for (const [group, numbers] of Object.entries(changes))
    Object.assign(TUNING[group as keyof Changes], numbers);
}

const signed = (points: number): string => `${points > 0 ? '+' : ''}${points.toFixed(2)}`;

function compareTunings(trials: Trial[]): void {
  const tuned = structuredClone(TUNING);
  const baseline = trials.map(figuresOf);

  /** Two cells: the mean change of HOTA over the trials, and the largest change of any figure in any trial. */
  const effectOf = (changes: Changes): string[] => {
    apply(changes);
    const moves = trials.flatMap((trial, i) =>
      figuresOf(trial).map((points, j) => ({ trial, figure: FIGURES[j], points: points - baseline[i][j] })),
    );
    apply(tuned);
    const hota = moves.reduce((sum, { figure, points }) => sum + (figure === 'HOTA' ? points : 0), 0);
    const [{ trial, figure, points }] = moves.sort((a, b) => Math.abs(b.points) - Math.abs(a.points));
    return [
      signed(hota / trials.length),
      points === 0 ? 'none' : `${signed(points)} ${figure}, ${trial.name}`,
    ];
  };

  printTable(
    ['As tuned', ...FIGURES],
    trials.map(({ name }, i) => [name, ...baseline[i].map((points) => points.toFixed(1))]),
  );
  printTable(
    ['Turned off', 'Mean HOTA', 'Largest change'],
    Object.entries(MECHANISMS_OFF).map(([name, changes]) => [name, ...effectOf(changes)]),
  );
  for (const [group, numbers] of Object.entries(tuned)) {
    printTable(
      [group, 'Value', 'Halved: mean HOTA', 'Largest change', 'Doubled: mean HOTA', 'Largest change'],
      Object.entries(numbers).map(([name, value]) => [
        name,
        value,
        ...[0.5, 2].flatMap((factor) => {
          const scaled = factor * value;
          return effectOf({
            [group]: { [name]: FRACTION_NAME.test(name) ? scaled / (scaled + 1 - value) : scaled },
          });
        }),
      ]),
    );
  }
}

if (existsSync(dataPath('mot'))) compareTunings(await readTrials());
else console.log('Skipped: set BATON_DATA to the evaluation data.');
