// Each `baton experiment` as a user runs it, with hard looks: its tables and its time. It fails if one takes too long.
// To run only some, name them, and add `easy` for easy looks: npx tsx bench/experiments.bench.ts campus easy
import { existsSync } from 'node:fs';
import type { Report } from '../sim/experiments/experiment.js';
import { EXPERIMENT_NAMES } from '../sim/experiments/names.js';
import { markdownText } from '../sim/experiments/text.js';
import { dataPath } from './data.js';
import { runBaton } from './run-baton.js';
import { printTable } from './table.js';

const MOST_CPU_SECONDS = 300;
const named = process.argv.slice(2).filter((word) => word !== 'easy');
const looks = process.argv.includes('easy') ? 'easy' : 'hard';

const times: string[][] = [];
for (const name of named.length > 0 ? named : EXPERIMENT_NAMES) {
  if (name === 'real' && !existsSync(dataPath())) {
    console.log('Skipped real: set BATON_DATA to the evaluation data.\n');
    continue;
  }
  const { output, seconds, cpuSeconds } = runBaton<{ experiments: Record<string, Report> }>([
    ...['experiment', name],
    ...['--looks', looks],
  ]);
  console.log(markdownText(output.experiments[name]));
  times.push([name, seconds.toFixed(0), cpuSeconds.toFixed(0)]);
  if (cpuSeconds > MOST_CPU_SECONDS) process.exitCode = 1;
}
printTable(['Experiment', 'Seconds', `CPU seconds, of at most ${MOST_CPU_SECONDS}`], times);
