// `baton view`: serves the web page of a running site or of a finished run.
import { type Command, Option } from 'commander';
import { once } from 'node:events';
import { statSync } from 'node:fs';
import { dirname } from 'node:path';
import { InputError } from '../../protocol/input-error.js';
import { isLoopback } from '../../protocol/transport/endpoint.js';
import { type Address, checkAddress, TOKEN_VARIABLE } from '../../viewer/access.js';
import type { ViewServer } from '../../viewer/server.js';
import { wholeNumber } from '../arguments.js';
import { stopSignal } from '../stop-signal.js';

interface Flags extends Address {
  broker?: string;
  json?: boolean;
}

export function register(program: Command): void {
  program
    .command('view')
    .description('Serve the web page of a running site, or of a finished run. It changes nothing.')
    .argument('<site-or-folder>', 'a site file to watch live, or the --out folder of a run')
    .option('--host <address>', 'the interface to listen on; beyond loopback it needs a token', '127.0.0.1')
    .option('--port <number>', '0 for any (default: 8420, or any if that is taken)', wholeNumber(0, 65535))
    .addOption(new Option('--token <text>', 'the password that the page asks for').env(TOKEN_VARIABLE))
    .option('--broker <url>', "listen here, in place of the site's broker or mesh")
    .option('--json', "print the page's address as JSON")
    .addHelpText('after', '\nExamples:\n  baton view site.yaml\n  baton view out')
    .action(view);
}

async function view(path: string, flags: Flags): Promise<void> {
  const signal = stopSignal();
  checkAddress(flags);
  const isFolder = statSync(path, { throwIfNoEntry: false })?.isDirectory();
  if (isFolder === undefined) {
    throw new InputError(
      `${path}: there is no such file or folder. Name a site file, or a run's --out folder.`,
    );
  }
  const server = await (isFolder ? viewRun(path, flags) : viewSite(path, flags));
  if (!isLoopback(flags.host)) {
    console.error('warning: the page is plain HTTP. On a network you do not trust, put TLS in front of it.');
  }
  const login = flags.token === undefined ? '' : ' and give the token as the password';
  const { url } = server;
  console.log(
    flags.json ? JSON.stringify({ url, live: !isFolder }) : `Open ${url}${login}\nCtrl-C stops it.`,
  );
  if (!signal.aborted) await once(signal, 'abort');
  await server.close();
}

async function viewRun(folder: string, flags: Flags): Promise<ViewServer> {
  if (flags.broker !== undefined)
    throw new InputError(`--broker needs a site file, but ${folder} is a folder.`);
  const { readResultToShow } = await import('../../files/result-folder.js');
  const { renderReport } = await import('../../viewer/report.js');
  const { pageRoute, serve } = await import('../../viewer/server.js');
  return serve(flags, { '/': pageRoute(renderReport(readResultToShow(folder))) });
}

async function viewSite(path: string, flags: Flags): Promise<ViewServer> {
  if (/(\.html|summary\.json|identities\.csv)$/.test(path)) {
    throw new InputError(`${path} is not a site file. For that run, give its folder: ${dirname(path)}`);
  }
  const { loadSite } = await import('../../files/load-site.js');
  const { withModel } = await import('../../files/with-model.js');
  const { parseEndpoint } = await import('../../protocol/transport/endpoint.js');
  const { networkMode } = await import('../../protocol/transport/network-mode.js');
  const { serveLive } = await import('../../viewer/live/serve-live.js');
  const { adoptSecrets } = await import('../../files/secrets-file.js');
  let site = loadSite(path);
  adoptSecrets(site);
  if (site.edges.length === 0) site = withModel(site).site;
  if (flags.broker !== undefined) {
    parseEndpoint(flags.broker, '--broker');
    const withoutAddresses = Object.entries(site.cameras).map(([name, own]) => [
      name,
      { ...own, address: undefined },
    ]);
    site = { ...site, broker: flags.broker, cameras: Object.fromEntries(withoutAddresses) };
  }
  if (networkMode(site) === 'none') {
    throw new InputError(
      `${path} names no broker and no camera addresses, so there is nothing to listen to. ` +
        "Give --broker the address that `baton run` prints, or name a finished run's folder.",
    );
  }
  return serveLive(site, flags, {
    simulated: site.simulated,
    notify: (level, text) => console.error(level === 'warn' ? `warning: ${text}` : text),
  });
}
