// `baton experiment`: runs the paper's comparison, or a sweep of one setting, on simulated sites.
import { Argument, type Command, Option } from 'commander';
import { LOOKS_NAMES, type Scenario } from '../../files/scenario.js';
import { MAX_SCENARIO_CAMERAS } from '../../files/scenario-checks.js';
import type { Report, Table } from '../../sim/experiments/experiment.js';
import { EXPERIMENT_NAMES, type ExperimentName } from '../../sim/experiments/names.js';
import { wholeNumber } from '../arguments.js';
import { startStages } from '../progress.js';

const MAX_SEEDS = 200;

const HELP = `
Experiments:
  campus, office  the paper's tables 2 and 3, its energy curves and recovered trajectories
  virtual-cost    the cost of starting or ending a track
  faults          lost and delayed messages
  crowding        5 to 80 people
  size            10 to 1,000 cameras
  all             all of them, on one page

Example:
  baton experiment campus --looks hard --out out`;

interface Flags {
  out: string;
  seeds?: number;
  cameras: number;
  looks: Scenario['looks'];
  json?: boolean;
}

export function register(program: Command): void {
  program
    .command('experiment')
    .description("Run the paper's comparison or a sweep on simulated sites, and write tables and plots.")
    .addArgument(new Argument('<name>', 'the experiment').choices([...EXPERIMENT_NAMES, 'all']))
    .requiredOption('--out <folder>', 'where to write NAME.csv, NAME.json and NAME.html')
    .option('--seeds <count>', 'how many worlds to average over (default: 1 to 5)', wholeNumber(1, MAX_SEEDS))
    .option('--cameras <count>', 'the largest grid of size', wholeNumber(10, MAX_SCENARIO_CAMERAS), 1000)
    .addOption(
      new Option('--looks <name>', 'hard makes people as hard to tell apart as real ones')
        .choices(LOOKS_NAMES)
        .default('easy'),
    )
    .option('--json', 'print the results as JSON')
    .addHelpText('after', HELP)
    .action(experiment);
}

async function experiment(name: ExperimentName | 'all', flags: Flags): Promise<void> {
  const { checkResultFolder } = await import('../../files/result-folder.js');
  checkResultFolder(flags.out);
  const { EXPERIMENTS } = await import('../../sim/experiments/experiments.js');
  const { reportsAsJson, writeReports } = await import('../../sim/experiments/write-reports.js');
  const reports = new Map<string, Report>();
  let page = '';
  for (const each of name === 'all' ? EXPERIMENT_NAMES : [name]) {
    const { defaultSeeds, run } = EXPERIMENTS[each];
    const seeds = Array.from({ length: flags.seeds ?? defaultSeeds }, (_, index) => index + 1);
    const stages = startStages();
    const onProgress = (share: number): void => stages.update(each, share);
    const { looks, cameras: maxCameras } = flags;
    const report = await run({ seeds, looks, maxCameras, onProgress }).finally(stages.stop);
    if (looks === 'hard') report.title += ', with hard looks';
    // Written as each ends, so that a run cut short keeps what it has.
    page = writeReports(flags.out, name, reports.set(each, report));
    if (flags.json) continue;
    console.log(
      [`${report.title} (simulated)`, aligned(report.table), report.findings.join('\n'), ''].join('\n\n'),
    );
  }
  console.log(flags.json ? JSON.stringify({ page, ...reportsAsJson(reports) }) : `The plots are in ${page}`);
}

/** Means alone, so that the table fits a terminal. */
function aligned({ header, cells }: Table): string {
  const rows = [header, ...cells.map((row) => row.map((cell) => cell.split(' ± ')[0]))];
  const widths = header.map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const pad = (cell: string, column: number): string =>
    column === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[column]);
  return rows.map((row) => row.map(pad).join('  ').trimEnd()).join('\n');
}
