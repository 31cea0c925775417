// `baton agent`: runs one camera, as a deployed device does.
import type { Command } from 'commander';
import { InputError, messageOf } from '../../protocol/input-error.js';
import { metricsOf } from '../../protocol/site/camera-metrics.js';
import { wholeNumber } from '../arguments.js';
import { addLinkingOptions, type LinkingFlags, withLinkingFlags } from '../linking-options.js';
import { stopSignal } from '../stop-signal.js';
import { threadsOption } from '../threads-option.js';

interface Flags extends LinkingFlags {
  camera: string;
  state?: string;
  threads: number;
  metricsPort?: number;
  json?: boolean;
}

export function register(program: Command): void {
  const command = program
    .command('agent')
    .description(
      "Run one camera's daemon. On a file it exits once the file has ended and its links are final.",
    )
    .argument('<site>', 'the site file')
    .requiredOption('--camera <name>', 'which camera of the site this is')
    .option('--state <folder>', "the camera's own store, which lets it resume after a restart")
    .option(
      '--metrics-port <number>',
      "serve metrics here, in place of the site's port",
      wholeNumber(0, 65535),
    )
    .addOption(threadsOption());
  addLinkingOptions(command)
    .option('--json', 'print the last status as JSON on exit')
    .addHelpText('after', '\nExample:\n  baton agent site.yaml --camera west --state /var/lib/baton')
    .action(runAgent);
}

async function runAgent(path: string, flags: Flags): Promise<void> {
  const signal = stopSignal();
  const { findCamera, loadSite } = await import('../../files/load-site.js');
  const site = withLinkingFlags(loadSite(path), flags);
  const camera = findCamera(site, flags.camera);
  const { adoptSecrets } = await import('../../files/secrets-file.js');
  adoptSecrets(site);
  if (flags.metricsPort !== undefined)
    site.cameras[camera].metrics = { host: '127.0.0.1', ...metricsOf(site, camera), port: flags.metricsPort };
  const { createLog, notifyTo } = await import('../../agent/daemon/log.js');
  const { runDaemon } = await import('../../agent/daemon/run-daemon.js');
  const { videoSource } = await import('../../agent/daemon/video-source.js');
  const { redact } = await import('../../protocol/secrets.js');
  const source = videoSource(site, camera, { keepBoxes: false, threads: flags.threads });
  const log = createLog(site.name, camera);
  try {
    const { status } = await runDaemon({
      site,
      camera,
      source,
      state: flags.state,
      signal,
      notify: notifyTo(log),
    });
    if (flags.json) console.log(JSON.stringify(status));
  } catch (error) {
    if (process.env.BATON_DEBUG) throw error;
    log.fatal(redact(messageOf(error)));
    process.exitCode = error instanceof InputError ? 2 : 1;
  }
}
