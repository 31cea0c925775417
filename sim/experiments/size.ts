// The size experiment: accuracy, time and traffic for each camera as the grid grows.
import { sumOf } from '../../math/collections.js';
import { grid } from '../world/built-in.js';
import { generateWorld } from '../world/world.js';
import type { Experiment, Row } from './experiment.js';
import { COLUMNS, linkByPeers, score } from './measure.js';
import { summariseRuns, tableOf, type Column } from './summary.js';
import { sweepFigure } from './sweep-figure.js';

const CAMERA_COUNTS = [10, 30, 100, 300, 1000];
/** Online, every camera relearns as it goes and the whole hour is played, which takes several times longer. */
const MOST_ONLINE_CAMERAS = 100;
const AXIS = { key: 'cameras', label: 'Cameras', log: true };
const TIME: Column = ['cpuMsPerCamera', 'CPU ms per camera', 0];
const MESSAGES: Column = ['messagesPerCamera', 'Messages per camera', 0];
const TRAFFIC: Column = ['kilobytesPerCamera', 'kB sent per camera', 0];

export const sizeSweep: Experiment = {
  defaultSeeds: 1,
  async run({ seeds, looks, maxCameras, onProgress }) {
    const counts = [...CAMERA_COUNTS.filter((count) => count < maxCameras), maxCameras];
    const plan = [
      ...counts.map((cameras) => ['batch', cameras] as const),
      ...counts
        .filter((count) => count <= MOST_ONLINE_CAMERAS)
        .map((cameras) => ['online', cameras] as const),
    ];
    const total = seeds.length * sumOf(plan, ([, cameras]) => cameras);
    const runs: Row[] = [];
    let done = 0;
    for (const seed of seeds) {
      for (const [mode, cameras] of plan) {
        const world = await generateWorld({ ...grid(cameras), looks }, seed);
        const answer = linkByPeers(world, { mode });
        onProgress((done += cameras) / total);
        runs.push({
          ...{ mode, cameras, seed, ...score(world, answer) },
          cpuMsPerCamera: (1000 * answer.cpuSeconds) / cameras,
          messagesPerCamera: answer.messages! / cameras,
          kilobytesPerCamera: answer.bytes! / 1000 / cameras,
        });
      }
    }
    const summary = summariseRuns(runs, ['mode', 'cameras']);
    const batches = summary.filter(({ mode }) => mode === 'batch');
    const base = batches.findLast(({ cameras }) => Number(cameras) <= maxCameras / 10) ?? batches[0];
    const { F, rounds } = COLUMNS;
    const columns: Column[] = [['observations', 'Observations', 0], F, TIME, rounds, MESSAGES, TRAFFIC];
    return {
      title: 'Network size',
      setting:
        'An hour on a grid, with the same load at each camera and links between adjacent cameras only. Rounds are those of the ' +
        'busiest camera. A camera on the rim has fewer neighbours, so small grids send less for each camera.',
      findings: [TIME, rounds, TRAFFIC].map(([key, heading]) => {
        const factor = (Number(batches.at(-1)![key]) / Number(base[key])).toFixed(2);
        return `${heading}, in a batch: ${factor} times as much at ${maxCameras} cameras as at ${base.cameras}.`;
      }),
      runs,
      summary,
      table: tableOf(summary, { mode: 'Mode', cameras: 'Cameras' }, columns),
      figures: [F, TIME, rounds, TRAFFIC].map((column) =>
        sweepFigure(`${column[1]} against size`, summary, AXIS, column, 'mode'),
      ),
    };
  },
};
