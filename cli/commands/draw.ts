// `baton draw`: a local page for drawing a camera's zones, ignored regions and floor points on a still.
import { type Command, Option } from 'commander';
import { once } from 'node:events';
import { InputError } from '../../protocol/input-error.js';
import type { Site } from '../../protocol/site/site.js';
import { checkAddress, TOKEN_VARIABLE } from '../../viewer/access.js';
import { wholeNumber } from '../arguments.js';
import { stopSignal } from '../stop-signal.js';

interface Flags {
  camera?: string;
  port?: number;
  token?: string;
  json?: boolean;
}

export function register(program: Command): void {
  program
    .command('draw')
    .description(
      "Draw a camera's zones, ignored regions and floor points, in a page that only this machine can open.",
    )
    .argument('<site>', 'the site file, which is not changed')
    .option('--camera <name>', 'needed if the site has several')
    .option('--port <number>', '0 for any (default: 8420, or any if that is taken)', wholeNumber(0, 65535))
    .addOption(new Option('--token <text>', 'the password that the page asks for').env(TOKEN_VARIABLE))
    .option('--json', "print the page's address as JSON")
    .addHelpText('after', '\nExample:\n  baton draw site.yaml --camera door')
    .action(draw);
}

async function draw(path: string, { camera: asked, port, token, json }: Flags): Promise<void> {
  const { findCamera, loadSite } = await import('../../files/load-site.js');
  const { quoteSome } = await import('../../files/errors.js');
  const { adoptSecrets } = await import('../../files/secrets-file.js');
  const { renderDrawingPage } = await import('../../viewer/report.js');
  const { pageRoute, serve } = await import('../../viewer/server.js');
  const address = { host: '127.0.0.1', port, token };
  checkAddress(address);
  const site = loadSite(path);
  adoptSecrets(site);
  const names = Object.keys(site.cameras);
  if (asked === undefined && names.length > 1)
    throw new InputError(`Give --camera one of ${quoteSome(names)}.`);
  const camera = findCamera(site, asked ?? names[0]);
  const { ignore = [], zones = {}, floor = [] } = site.cameras[camera];
  const page = renderDrawingPage({ camera, still: await stillOf(site, camera), ignore, zones, floor });
  const signal = stopSignal();
  const server = await serve(address, { '/': pageRoute(page) });
  const login = token === undefined ? '' : ' and give the token as the password';
  console.log(json ? JSON.stringify({ url: server.url }) : `Open ${server.url}${login}\nCtrl-C stops it.`);
  await once(signal, 'abort');
  await server.close();
}

/** The source's first picture, as a data address. Undefined for a camera that has no pixels. */
async function stillOf(site: Site, camera: string): Promise<string | undefined> {
  if (site.cameras[camera].source === undefined) return undefined;
  const { jpegOf } = await import('../../agent/observations/thumbnail.js');
  const { sourceSettingsOf } = await import('../../agent/video/source-settings.js');
  const { sampleSource } = await import('../../doctor/sample-source.js');
  const { image } = await sampleSource(sourceSettingsOf(site, camera));
  return image && `data:image/jpeg;base64,${Buffer.from(jpegOf(image)).toString('base64')}`;
}
