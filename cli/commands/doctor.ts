// `baton doctor`: checks a site on this device, and prints what it finds.
import type { Command } from 'commander';
import type { Finding } from '../../doctor/findings.js';
import { counted } from '../../protocol/counted.js';
import { threadsOption } from '../threads-option.js';

interface Flags {
  camera?: string;
  threads: number;
  json?: boolean;
}

export function register(program: Command): void {
  program
    .command('doctor')
    .description(
      'Check a site on this device: streams, models, speed, broker, logins and clocks. Safe beside running agents.',
    )
    .argument('<site>', "the site file, or a bundle's")
    .option('--camera <name>', 'check only this camera')
    .addOption(threadsOption())
    .option('--json', 'print the findings as JSON')
    .addHelpText('after', '\nExample:\n  baton doctor site.yaml --camera west')
    .action(doctor);
}

async function doctor(path: string, flags: Flags): Promise<void> {
  const { findCamera, loadSite } = await import('../../files/load-site.js');
  const site = loadSite(path);
  const camera = flags.camera === undefined ? undefined : findCamera(site, flags.camera);
  const { readSecretsFile } = await import('../../files/secrets-file.js');
  // systemd and Compose give these variables to the agent, so the checks need them too.
  for (const [name, value] of readSecretsFile(site.folder)) process.env[name] ??= value;
  const { examineSite } = await import('../../doctor/examine-site.js');
  const findings = await examineSite(site, {
    camera,
    threads: flags.threads,
    onFinding: flags.json ? undefined : print,
  });
  const [failures, warnings] = ['fail', 'warn'].map(
    (wanted) => findings.filter(({ status }) => status === wanted).length,
  );
  if (flags.json) console.log(JSON.stringify({ ok: failures === 0, failures, warnings, findings }));
  else if (failures + warnings === 0) console.log('\nNothing to mend.');
  else console.log(`\n${counted(failures, 'failure')}, ${counted(warnings, 'warning')}.`);
  if (failures > 0) process.exitCode = 1;
}

function print({ status, check, camera, message, mend }: Finding): void {
  const head = `${(status === 'fail' ? 'FAIL' : status).padEnd(6)}${check.padEnd(13)}`;
  console.log(`${head}${camera === undefined ? '' : `${camera}: `}${message}`);
  if (mend) console.log(`${' '.repeat(head.length)}Mend: ${mend}`);
}
