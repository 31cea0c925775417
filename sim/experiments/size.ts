import { sumOf } from '../metrics/matching.js';
import { grid } from '../world/built-in.js';
import { generateWorld } from '../world/world.js';
import type { Experiment, Row } from './experiment.js';
import { COLUMNS, linkByPeers, score } from './measure.js';
import { summariseRuns, tableOf, type Column } from './summary.js';
import { sweepFigure } from './sweep-figure.js';

const CAMERA_COUNTS = [10, 30, 100, 300, 1000];
const AXIS = { key: 'cameras', label: 'Cameras', log: true };
const TIME: Column = ['cpuMsPerCamera', 'CPU ms per camera', 0];
const ROUNDS: Column = ['rounds', 'Rounds of the busiest camera', 0];
const MESSAGES: Column = ['messagesPerCamera', 'Messages per camera', 0];
const TRAFFIC: Column = ['kilobytesPerCamera', 'kB sent per camera', 0];

export const sizeSweep: Experiment = {
  defaultSeeds: 1,
  async run({ seeds, maxCameras, onProgress }) {
    const counts = [...CAMERA_COUNTS.filter((count) => count < maxCameras), maxCameras];
    const total = seeds.length * sumOf(counts, Number);
    const runs: Row[] = [];
    let done = 0;
    for (const seed of seeds) {
      for (const cameras of counts) {
        const world = await generateWorld(grid(cameras), seed);
        const answer = linkByPeers(world, {
          mode: 'online',
          onProgress: (share) => onProgress((done + share * cameras) / total),
        });
        done += cameras;
        runs.push({
          ...{ method: 'Baton, online', cameras, seed, ...score(world, answer) },
          cpuMsPerCamera: (1000 * answer.cpuSeconds) / cameras,
          messagesPerCamera: answer.messages! / cameras,
          kilobytesPerCamera: answer.bytes! / 1000 / cameras,
        });
      }
    }
    const summary = summariseRuns(runs, ['method', 'cameras']);
    const base = summary.findLast(({ cameras }) => Number(cameras) <= maxCameras / 10) ?? summary[0];
    const columns: Column[] = [
      ['observations', 'Observations', 0],
      COLUMNS.F,
      TIME,
      ROUNDS,
      MESSAGES,
      TRAFFIC,
    ];
    return {
      title: 'Network size',
      setting:
        "Baton's defaults, online, for an hour on a grid with the same load at each camera. A camera on the rim " +
        'has fewer neighbours, so small grids send less for each camera.',
      findings: [TIME, ROUNDS, TRAFFIC].map(([key, heading]) => {
        const factor = Number(summary.at(-1)![key]) / Number(base[key]);
        return `${heading}: ${factor.toFixed(2)} times as much at ${maxCameras} cameras as at ${base.cameras}.`;
      }),
      runs,
      summary,
      table: tableOf(summary, { cameras: 'Cameras' }, columns),
      figures: [COLUMNS.F, TIME, ROUNDS, TRAFFIC].map((column) =>
        sweepFigure(`${column[1]} against size`, summary, AXIS, column),
      ),
    };
  },
};
