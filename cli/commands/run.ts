// `baton run`: runs every camera of a site in this process, and writes a result folder.
import type { Command } from 'commander';
import { InputError } from '../../protocol/input-error.js';
import { addLinkingOptions, type LinkingFlags, withLinkingFlags } from '../linking-options.js';
import { stopSignal } from '../stop-signal.js';

interface Flags extends LinkingFlags {
  out: string;
  online?: boolean;
  json?: boolean;
}

export function register(program: Command): void {
  const command = program
    .command('run')
    .description('Run every camera of a site on this machine, one agent each, over MQTT.')
    .argument('<site>', 'the site file')
    .requiredOption('--out <folder>', 'where to write the result')
    .option(
      '--online',
      'replay as live agents would have linked it, and write events.jsonl; Ctrl-C gives the result so far',
    );
  addLinkingOptions(command)
    .option('--json', 'print the figures as JSON')
    .addHelpText('after', '\nExample:\n  baton run site.yaml --out out')
    .action(run);
}

async function run(path: string, flags: Flags): Promise<void> {
  const { loadSite } = await import('../../files/load-site.js');
  const { checkResultFolder } = await import('../../files/result-folder.js');
  const site = withLinkingFlags(loadSite(path), flags);
  checkResultFolder(flags.out);
  const { isLiveSource } = await import('../../agent/video/source-settings.js');
  const { runSite } = await import('../../runner/run-site.js');
  const { printSummary, withReporting, writeResult } = await import('../network-output.js');
  const live = Object.keys(site.cameras).some((camera) => isLiveSource(site, camera));
  const online = live || flags.online;
  // A batch that is cut short has no answer, so there Ctrl-C just ends the process.
  const signal = online ? stopSignal() : undefined;
  if (live) console.error('Running live. Press Ctrl-C to stop and write the result.');
  let frames = 0;
  const result = await withReporting('frames', ({ notice, progress }) =>
    runSite(site, { notice, progress: (done, total) => progress((frames = done), total), online, signal }),
  );
  if (frames === 0)
    throw new InputError(
      'No camera gave a frame, so nothing was written. Check the sources with baton doctor.',
    );
  writeResult(flags.out, result);
  printSummary(flags.out, result, flags.json);
}
