// `baton export`: a result folder for any period, from a running site or from its agents' state folders.
import type { Command } from 'commander';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { counted } from '../../protocol/counted.js';
import { InputError, messageOf } from '../../protocol/input-error.js';
import type { Summary } from '../../files/summary.js';
import { repeated } from '../arguments.js';
import { type Progress, startProgress } from '../progress.js';

interface Flags {
  out: string;
  state?: string[];
  from?: string;
  to?: string;
  json?: boolean;
}

export function register(program: Command): void {
  program
    .command('export')
    .description("Write a result folder from what a site's cameras have stored.")
    .argument('<site>', "the site file; of a deployed site, the operator's or the viewer's")
    .requiredOption('--out <folder>', 'where to write the result')
    .option('--state <folder>', "read this agent's state folder, and ask no agent; may be repeated", repeated)
    .option(
      '--from <time>',
      "seconds, a date, or a date and time, in the site's timezone unless it has its own",
    )
    .option('--to <time>', 'where the period ends; a date means the start of that day')
    .option('--json', 'print the figures as JSON')
    .addHelpText(
      'after',
      '\nExamples:\n  baton export site.yaml --out monday --from 2026-03-02 --to 2026-03-03' +
        '\n  baton export site.yaml --out out --state state/west --state state/east',
    )
    .action(exportHistory);
}

async function exportHistory(path: string, flags: Flags): Promise<void> {
  const { loadSite } = await import('../../files/load-site.js');
  const { checkResultFolder, IDENTITIES_FILE, writeResultFiles } =
    await import('../../files/result-folder.js');
  const { adoptSecrets } = await import('../../files/secrets-file.js');
  const { withModel } = await import('../../files/with-model.js');
  const { exportSite } = await import('../../runner/history/export-site.js');
  const { LineSpool } = await import('../../runner/history/line-spool.js');
  const { runningAgents, stateFolders } = await import('../../runner/history/sources.js');
  const { reportParts } = await import('../../viewer/report.js');
  // Left alone, V8 lets garbage grow to several times what is in use.
  setFlagsFromString('--heap-growing-percent=35');
  let site = loadSite(path);
  adoptSecrets(site);
  if (site.edges.length === 0) site = withModel(site).site;
  const period = await periodOf(flags, site.timezone);
  checkResultFolder(flags.out);
  const source = flags.state ? await stateFolders(site, flags.state) : runningAgents(site);
  let spool: InstanceType<typeof LineSpool> | undefined;
  let bar: Progress | undefined;
  try {
    spool = new LineSpool(flags.out);
    const result = await exportSite(site, source, spool, {
      ...period,
      progress: (done, total) => (bar ??= startProgress('observations', total)).update(done, total),
    }).finally(() => bar?.stop());
    await source.close();
    const { missing = [], cameras } = result.summary;
    for (const { camera, reason } of missing) console.error(`warning: ${camera}: ${reason}`);
    const gotNothing = missing.length === cameras.length && result.rows.length === 0;
    if (gotNothing && existsSync(join(flags.out, IDENTITIES_FILE)))
      throw new Error(`No camera answered, so the earlier result in ${flags.out} was left as it is.`);
    writeResultFiles(flags.out, { ...result, reportHtml: reportParts(result.rows, result.summary) });
    print(flags, result.summary);
    if (gotNothing)
      throw new Error('No camera answered. For agents that have stopped, give each folder with --state.');
  } finally {
    spool?.close();
    await source.close();
  }
}

async function periodOf(
  { from, to }: Flags,
  timezone?: string,
): Promise<{ fromSeconds?: number; toSeconds?: number }> {
  const { readTime } = await import('../../files/start-time.js');
  const [fromSeconds, toSeconds] = Object.entries({ from, to }).map(([flag, text]) => {
    try {
      return text === undefined ? undefined : readTime(text, timezone);
    } catch (error) {
      throw new InputError(`--${flag}: ${messageOf(error)}`);
    }
  });
  if ((toSeconds ?? Infinity) > (fromSeconds ?? -Infinity)) return { fromSeconds, toSeconds };
  throw new InputError('--to must be later than --from. For one whole day, give --to the day after.');
}

function print({ out, json }: Flags, { site, counts, complete, missing, export: period }: Summary): void {
  if (json) return console.log(JSON.stringify({ out, site, ...counts, ...period, complete, missing }));
  const people = counted(counts.identities, 'person', 'people');
  console.log(
    `${counted(counts.observations, 'observation')}, ${people}, ${counted(counts.handovers, 'handover')}.`,
  );
  if (period!.provisional > 0)
    console.log(`Still provisional: ${counted(period!.provisional, 'observation')}.`);
  if (!complete)
    console.log(`Incomplete: it lacks some or all of ${missing!.map(({ camera }) => camera).join(', ')}.`);
  console.log(`The result is in ${out}`);
}
