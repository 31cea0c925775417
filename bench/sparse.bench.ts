// Figure 4 and table 1 of "Multi-Target Data Association using Sparse Reconstruction".
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { readMot } from '../files/mot.js';
import { scoreMot } from '../evaluation/score-mot.js';
import { dataPath } from './data.js';
import { printTable } from './table.js';
import {
  associateTrueBoxes,
  readTrueBoxes,
  type SparseSettings,
  type TrueBox,
} from './true-box-association.js';

const SWEEP = { lambda: 0.1, updatesBasis: true };
/** What the paper says of each setting. */
const SETTINGS: [SparseSettings, string][] = [
  [{ gamma: 0.5, lambda: 0.7, updatesBasis: false }, 'figure 4a: many errors'],
  [{ gamma: 1, lambda: 0.1, updatesBasis: false }, 'figure 4b: low for most people'],
  [{ ...SWEEP, gamma: 0.2 }, 'figure 4c: the best of the three; 146 switches'],
  [{ ...SWEEP, gamma: 0.4 }, '60 switches'],
  [{ ...SWEEP, gamma: 0.8 }, '4 switches'],
];
/**
 * The truth gives a new id to someone who leaves and returns, so its 19 ids are of ten people. These are the ids of
 * those who return, model-labelled by their clothes.
 */
const SAME_PERSON = [
  [9, 5],
  [15, 14, 18, 8],
  [19, 1],
  [11, 3],
  [12, 4],
  [13, 2],
  [10, 6],
];

function byPerson(box: TrueBox): TrueBox {
  const { id } = box.row;
  return { ...box, row: { ...box.row, id: SAME_PERSON.find((ids) => ids.includes(id))?.[0] ?? id } };
}

function cellOf(frames: TrueBox[][], settings: SparseSettings): string {
  const { result, rightShare } = associateTrueBoxes(frames, settings);
  const { IDSW } = scoreMot(
    result,
    frames.flat().map(({ row }) => row),
  );
  return `${rightShare.toFixed(3)} / ${IDSW}`;
}

const folder = dataPath('mot', 'PETS09-S2L1');
if (existsSync(folder)) {
  const truth = readMot(join(folder, 'gt', 'gt.txt')).filter(({ score }) => score !== 0);
  const visits = await readTrueBoxes(folder, truth);
  const people = visits.map((boxes) => boxes.map(byPerson));
  console.log(
    `PETS 2009 S2.L1, ${truth.length} true boxes. Share given to the right person / identity switches.\n`,
  );
  printTable(
    ['γ', 'λ', 'Basis update', 'Ten people', '19 visits, each labelled anew', 'The paper'],
    SETTINGS.map(([settings, paper]) => [
      settings.gamma,
      settings.lambda,
      settings.updatesBasis ? 'yes' : 'no',
      ...[people, visits].map((frames) => cellOf(frames, settings)),
      paper,
    ]),
  );
} else console.log('Skipped: mot/PETS09-S2L1 is absent. Set BATON_DATA to the evaluation data.');
