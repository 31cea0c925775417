// `baton link`: links recorded observations, with no video.
import { type Command, Option } from 'commander';
import { addLinkingOptions, type LinkingFlags, withLinkingFlags } from '../linking-options.js';

interface Flags extends LinkingFlags {
  site: string;
  out: string;
  online?: boolean;
  transport?: 'memory' | 'mqtt';
  json?: boolean;
}

export function register(program: Command): void {
  const transportHelp =
    'mqtt is the broker that the site names, and the default if it does; else an embedded one';
  const command = program
    .command('link')
    .description('Link recorded observations, one peer for each camera.')
    .argument('<observations>', 'JSON Lines or CSV')
    .requiredOption('--site <file>', 'the site file')
    .requiredOption('--out <folder>', 'where to write the result')
    .option('--online', 'replay as live agents would have linked it, and write events.jsonl')
    .addOption(new Option('--transport <name>', transportHelp).choices(['memory', 'mqtt']));
  addLinkingOptions(command)
    .option('--json', 'print the figures as JSON')
    .addHelpText('after', '\nExample:\n  baton link observations.jsonl --site site.yaml --out out')
    .action(link);
}

async function link(path: string, flags: Flags): Promise<void> {
  const { loadSite } = await import('../../files/load-site.js');
  const { readObservations } = await import('../../files/observations.js');
  const { checkResultFolder } = await import('../../files/result-folder.js');
  const site = withLinkingFlags(loadSite(flags.site), flags);
  const observations = readObservations(path, site, { warn: (text) => console.error(`warning: ${text}`) });
  checkResultFolder(flags.out);
  const { linkObservations } = await import('../../runner/link-observations.js');
  const { printSummary, withReporting, writeResult } = await import('../network-output.js');
  const { online, transport } = flags;
  const result = await withReporting('observations', (reporting) =>
    linkObservations(site, observations, { ...reporting, online, transport }),
  );
  writeResult(flags.out, result);
  printSummary(flags.out, result, flags.json);
}
