import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { builtFile } from '../../protocol/built-file.js';
import { startEmbeddedBroker } from '../../protocol/transport/embedded-broker.js';
import { peakMegabytes } from '../process-usage.js';

/** The peak memory of `baton agent` on one video, and of its ffmpeg. */
export async function agentMegabytes(
  source: string,
  folder: string,
): Promise<{ own: number; children: number }> {
  const broker = await startEmbeddedBroker();
  const site = join(folder, 'site.json');
  writeFileSync(site, JSON.stringify({ name: 'bench', cameras: { door: { source } }, broker: broker.url }));
  const command = [
    fileURLToPath(builtFile('cli/main.js')),
    'agent',
    site,
    '--camera',
    'door',
    '--state',
    folder,
  ];
  const agent = promisify(execFile)(process.execPath, command);
  const peak = { own: 0, children: 0 };
  const watcher = setInterval(() => {
    const { own, children } = peakMegabytes(agent.child.pid!);
    [peak.own, peak.children] = [Math.max(peak.own, own), Math.max(peak.children, children)];
  }, 100);
  await agent.finally(() => (clearInterval(watcher), broker.close()));
  return peak;
}
