// `baton deploy`: writes a bundle, the folder to copy to a device, for each camera, the broker and the logins.
import type { Command } from 'commander';
import { join } from 'node:path';
import type { DeployOptions, Deployment } from '../../deploy/write-bundles.js';
import { repeated } from '../arguments.js';

const MAX_LISTED = 40;

interface Flags extends DeployOptions {
  out: string;
  json?: boolean;
}

export function register(program: Command): void {
  program
    .command('deploy')
    .description(
      "Write each device's bundle: its settings, its own secrets, a systemd unit and a compose file.",
    )
    .argument('<site>', 'the site file')
    .requiredOption('--out <folder>', 'where to write the bundles; use the same one each time')
    .option(
      '--revoke <camera>',
      'shut out its present certificate and issue another; may be repeated',
      repeated,
    )
    .option('--revoke-viewer', "the same for the viewer's certificate")
    .option('--revoke-operator', "the same for the operator's certificate")
    .option('--json', 'print the list of bundles as JSON')
    .addHelpText('after', '\nExample:\n  baton deploy site.yaml --out bundles')
    .action(deploy);
}

async function deploy(path: string, flags: Flags): Promise<void> {
  const { loadSite } = await import('../../files/load-site.js');
  const { writeBundles } = await import('../../deploy/write-bundles.js');
  const { checkBundles } = await import('../check-bundles.js');
  const site = loadSite(path);
  const deployment = await writeBundles(site, flags.out, flags);
  deployment.warnings.push(...(await checkBundles(site, flags.out)));
  for (const text of deployment.warnings) console.error(`warning: ${text}`);
  if (flags.json) console.log(JSON.stringify({ out: flags.out, ...deployment }));
  else printSteps(flags.out, deployment);
}

function printSteps(out: string, { bundles, authority }: Deployment): void {
  const changed = bundles.filter((bundle) => bundle.changed);
  if (changed.length === 0) return console.log(`All ${bundles.length} bundles in ${out} are up to date.`);
  console.log(`${changed.length} of ${bundles.length} bundles are new or changed:`);
  for (const { folder } of changed.slice(0, MAX_LISTED)) console.log(`  ${join(out, folder)}`);
  if (changed.length > MAX_LISTED)
    console.log(`  and ${changed.length - MAX_LISTED} more, which --json lists`);
  console.log('Copy each to its machine. Where it has an install.sh, run: sudo sh install.sh');
  if (authority) console.log(`Keep ${authority} private and off the cameras: it signs every certificate.`);
}
