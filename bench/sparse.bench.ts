// The sweep over gamma of "Multi-Target Data Association using Sparse Reconstruction", beside its Table 1.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { readMot } from '../files/mot.js';
import { scoreMot } from '../evaluation/score-mot.js';
import { dataPath } from './data.js';
import { printTable } from './table.js';
import { associateTrueBoxes, readTrueBoxes, type SparseSettings } from './true-box-association.js';

const SWEEP = { lambda: 0.1, updatesBasis: true };
/** The paper's MOTA, recall, precision and identity switches, where it gives them. */
const ROWS: [SparseSettings, string[]?][] = [
  [{ ...SWEEP, gamma: 0 }],
  [{ ...SWEEP, gamma: 0.2 }, ['82.8', '82.9', '96.2', '146']],
  [{ ...SWEEP, gamma: 0.4 }, ['84.7', '84.8', '98.4', '60']],
  [{ ...SWEEP, gamma: 0.6 }],
  [{ ...SWEEP, gamma: 0.8 }, ['80.5', '80.5', '99.9', '4']],
  // The two poor settings of its Figure 4.
  [{ gamma: 1, lambda: 0.1, updatesBasis: false }],
  [{ gamma: 0.5, lambda: 0.7, updatesBasis: false }],
];

const folder = dataPath('mot', 'PETS09-S2L1');
if (existsSync(folder)) {
  const truth = readMot(join(folder, 'gt', 'gt.txt')).filter(({ score }) => score !== 0);
  const frames = await readTrueBoxes(folder, truth);
  const percent = (share: number): string => (100 * share).toFixed(1);
  console.log(`PETS 2009 S2.L1, ${truth.length} true boxes.\n`);
  printTable(
    [
      'γ',
      'λ',
      'Basis update',
      'Right person',
      'IDF1',
      'MOTA',
      'Switches',
      'Paper: MOTA',
      'Recall',
      'Precision',
      'Switches',
    ],
    ROWS.map(([settings, paper = ['', '', '', '']]) => {
      const { result, rightShare } = associateTrueBoxes(frames, settings);
      const { IDF1, MOTA, IDSW } = scoreMot(result, truth);
      const { gamma, lambda, updatesBasis } = settings;
      return [
        gamma,
        lambda,
        updatesBasis ? 'yes' : 'no',
        ...[rightShare, IDF1, MOTA].map(percent),
        IDSW,
        ...paper,
      ];
    }),
  );
} else console.log('Skipped: mot/PETS09-S2L1 is absent. Set BATON_DATA to the evaluation data.');
