// Each `baton experiment` as a user runs it: its time, and the tables that docs/measurements.md draws on.
// To run only some, name them: npx tsx bench/experiments.bench.ts campus
import type { Report } from '../sim/experiments/experiment.js';
import { EXPERIMENT_NAMES } from '../sim/experiments/names.js';
import { runBaton } from './run-baton.js';
import { printTable } from './table.js';

const times: string[][] = [];
for (const name of process.argv.length > 2 ? process.argv.slice(2) : EXPERIMENT_NAMES) {
  const { output, seconds, cpuSeconds } = runBaton<{ experiments: Record<string, Report> }>([
    'experiment',
    name,
  ]);
  const { title, table, findings, summary } = output.experiments[name];
  console.log(`### ${title} (simulated)\n`);
  printTable(table.header, table.cells);
  console.log(`${findings.map((finding) => `- ${finding}`).join('\n')}\n`);
  times.push([name, String(summary[0].seeds), seconds.toFixed(0), cpuSeconds.toFixed(0)]);
}
printTable(['Experiment', 'Seeds', 'Seconds', 'CPU seconds'], times);
