// `baton experiment`: compares methods, or sweeps one setting.
import { Argument, type Command, Option } from 'commander';
import { fileURLToPath } from 'node:url';
import { LOOKS_NAMES, type Scenario } from '../../files/scenario.js';
import { MAX_SCENARIO_CAMERAS } from '../../files/scenario-checks.js';
import { builtFile } from '../../protocol/built-file.js';
import type { Report } from '../../sim/experiments/experiment.js';
import { EXPERIMENT_NAMES, type ExperimentName, SIMULATED_EXPERIMENTS } from '../../sim/experiments/names.js';
import { wholeNumber } from '../arguments.js';
import { startStages } from '../progress.js';

const MAX_SEEDS = 200;

const HELP = `
Experiments:
  solvers         the same costs, with each solver
  costs           the same solver, with each cost and descriptor
  baselines       the same descriptor, with each method
  real            real recordings, from the folder that --data names
  campus, office  the paper's tables 2 and 3, its energy curves and recovered trajectories
  virtual-cost    the cost of starting or ending a track
  faults          lost and delayed messages
  crowding        5 to 80 people
  size            10 to 1,000 cameras
  all             all but real, on one page

Example:
  baton experiment baselines --looks hard --out out`;

interface Flags {
  out: string;
  seeds?: number;
  cameras: number;
  looks: Scenario['looks'];
  data?: string;
  markdown?: boolean;
  json?: boolean;
}

export function register(program: Command): void {
  program
    .command('experiment')
    .description('Compare methods or sweep a setting, and write tables and plots.')
    .addArgument(new Argument('<name>', 'the experiment').choices([...EXPERIMENT_NAMES, 'all']))
    .requiredOption('--out <folder>', 'where to write NAME.csv, NAME.json and NAME.html')
    .option(
      '--seeds <count>',
      'how many simulated worlds to average over (default: up to 10, by experiment)',
      wholeNumber(1, MAX_SEEDS),
    )
    .option(
      '--cameras <count>',
      'the most cameras that size tries',
      wholeNumber(10, MAX_SCENARIO_CAMERAS),
      1000,
    )
    .addOption(
      new Option('--looks <name>', 'hard makes simulated people as hard to tell apart as real ones')
        .choices(LOOKS_NAMES)
        .default('easy'),
    )
    .option('--data <folder>', 'the real sets (default: BATON_DATA)')
    .addOption(new Option('--markdown', 'print the results as Markdown').conflicts('json'))
    .option('--json', 'print the results as JSON')
    .addHelpText('after', HELP)
    .action(experiment);
}

async function experiment(name: ExperimentName | 'all', flags: Flags): Promise<void> {
  const { checkResultFolder } = await import('../../files/result-folder.js');
  checkResultFolder(flags.out);
  const { EXPERIMENTS } = await import('../../sim/experiments/experiments.js');
  const { reportsAsJson, writeReports } = await import('../../sim/experiments/write-reports.js');
  const { markdownText, terminalText } = await import('../../sim/experiments/text.js');
  const dataFolder = flags.data ?? (process.env.BATON_DATA || fileURLToPath(builtFile('../../shared/data')));
  const reports = new Map<string, Report>();
  let page = '';
  for (const each of name === 'all' ? SIMULATED_EXPERIMENTS : [name]) {
    const { defaultSeeds, run } = EXPERIMENTS[each];
    const seeds = Array.from({ length: flags.seeds ?? defaultSeeds }, (_, index) => index + 1);
    const { update: onProgress, stop } = startProgress(each);
    const { looks, cameras: maxCameras } = flags;
    const report = await run({ seeds, looks, maxCameras, dataFolder, onProgress }).finally(stop);
    if (looks === 'hard' && !report.isReal) report.title += ', with hard looks';
    // Written as each ends, so that a run cut short keeps what it has.
    page = writeReports(flags.out, name, reports.set(each, report));
    if (!flags.json) console.log((flags.markdown ? markdownText : terminalText)(report));
  }
  if (flags.json) console.log(JSON.stringify({ page, ...reportsAsJson(reports) }));
  else (flags.markdown ? console.error : console.log)(`The plots are in ${page}`);
}

/** A bar on a terminal. In a log, where a bar draws nothing, a line for each tenth. */
function startProgress(name: string): { update(share: number): void; stop(): void } {
  const stages = startStages();
  let tenths = -1;
  const update = (share: number): void => {
    stages.update(name, share);
    if (process.stderr.isTTY || Math.floor(10 * share) <= tenths) return;
    tenths = Math.floor(10 * share);
    console.error(`${name}: ${10 * tenths}%`);
  };
  update(0);
  return { update, stop: stages.stop };
}
