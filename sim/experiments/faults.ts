// The faults experiment: accuracy and traffic when messages are lost or delayed.
import { MODE_NAMES } from '../../files/scenario.js';
import { campus } from '../world/built-in.js';
import { generateWorld } from '../world/world.js';
import type { Experiment, Row } from './experiment.js';
import { COLUMNS, linkByPeers, score, type Answer } from './measure.js';
import { summariseRuns, tableOf } from './summary.js';
import { sweepFigure } from './sweep-figure.js';

const CONDITIONS = [
  { lossChance: 0, delaySeconds: 0 },
  ...[0.1, 0.3, 0.5].map((lossChance) => ({ lossChance, delaySeconds: 0 })),
  ...[1, 5, 20].map((delaySeconds) => ({ lossChance: 0, delaySeconds })),
];
const LOSS = { key: 'lossChance', label: 'Share of messages lost' };
const DELAY = { key: 'delaySeconds', label: 'Longest delay, s' };

function countChangedLinks(answer: Answer, clean: Answer): number {
  const previous = new Map(clean.rows.map((row) => [row.observation, row.previous]));
  return answer.rows.filter((row) => row.previous !== previous.get(row.observation)).length;
}

export const faultSweep: Experiment = {
  defaultSeeds: 3,
  async run({ seeds, looks, onProgress }) {
    const runs: Row[] = [];
    for (const seed of seeds) {
      const world = await generateWorld({ ...campus, looks }, seed);
      for (const mode of MODE_NAMES) {
        let clean: Answer | undefined;
        for (const condition of CONDITIONS) {
          const answer = linkByPeers(world, { mode, seed, network: { ...campus.network, ...condition } });
          const linksChanged = countChangedLinks(answer, (clean ??= answer));
          runs.push({ mode, ...condition, seed, ...score(world, answer), linksChanged });
          onProgress(runs.length / (seeds.length * MODE_NAMES.length * CONDITIONS.length));
        }
      }
    }
    const summary = summariseRuns(runs, ['mode', LOSS.key, DELAY.key]);
    const lossy = summary.filter(({ delaySeconds }) => delaySeconds === 0);
    const slow = summary.filter(({ lossChance }) => lossChance === 0);
    const { F, found, rounds, kilobytes } = COLUMNS;
    const labels = { mode: 'Mode', [LOSS.key]: LOSS.label, [DELAY.key]: DELAY.label };
    return {
      title: 'Loss and delay',
      setting:
        "Baton's defaults on the campus. Each message is lost by chance, or delayed by up to the stated time, " +
        'which also reorders messages. Changed links are counted against the same world on a perfect network.',
      findings: MODE_NAMES.map((mode) => {
        const faulty = runs.filter((run) => run.mode === mode && (run.lossChance || run.delaySeconds));
        const same = faulty.filter(({ linksChanged }) => linksChanged === 0).length;
        const leastF = Math.min(...faulty.map((run) => Number(run.F))).toFixed(3);
        return `${mode}: ${same} of ${faulty.length} runs with faults change no link. The least F is ${leastF}.`;
      }),
      runs,
      summary,
      table: tableOf(summary, labels, [F, found, ['linksChanged', 'Links changed', 1], rounds, kilobytes]),
      figures: [
        sweepFigure('F against loss', lossy, LOSS, F, 'mode'),
        sweepFigure('Traffic against loss', lossy, LOSS, kilobytes, 'mode'),
        sweepFigure('F against delay', slow, DELAY, F, 'mode'),
        sweepFigure('Traffic against delay', slow, DELAY, kilobytes, 'mode'),
      ],
    };
  },
};
