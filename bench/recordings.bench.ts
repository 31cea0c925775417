// A day of one-minute files against ten of them. The pictures are few and blank, so that only the files count.
import { execFileSync } from 'node:child_process';
import { linkSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { findFfmpeg } from '../agent/video/find-ffmpeg.js';
import { sourceSettingsOf } from '../agent/video/source-settings.js';
import { sampleSource } from '../doctor/sample-source.js';
import { loadSite } from '../files/load-site.js';
import { timed } from './process-usage.js';
import { runBaton } from './run-baton.js';
import { printTable } from './table.js';

const COUNTS = [10, 1440];
const BLANK_MINUTE = ['-f', 'lavfi', '-i', 'color=gray:s=64x48:r=0.1:d=60', '-pix_fmt', 'yuv420p'];

const folder = mkdtempSync(join(tmpdir(), 'baton-bench-'));
try {
  const minute = join(folder, 'minute.mp4');
  execFileSync(findFfmpeg().path, ['-v', 'error', ...BLANK_MINUTE, minute]);
  const rows: number[][] = [];
  for (const count of COUNTS) {
    const [source, site] = [join(folder, `${count}`), join(folder, `${count}.json`)];
    mkdirSync(source);
    for (let at = 0; at < count; at++) linkSync(minute, join(source, `part${at}.mp4`));
    writeFileSync(site, JSON.stringify({ name: 'day', cameras: { door: { source } } }));
    const { seconds } = await timed(() => sampleSource(sourceSettingsOf(loadSite(site), 'door')));
    const commands = [
      ['track', source],
      ['run', site],
    ];
    rows.push([count, 1000 * seconds, ...commands.map((words) => runBaton(words).peakMegabytes)]);
  }
  console.log(`ffmpeg ${findFfmpeg().version}, whose own memory is not counted.\n`);
  printTable(
    ['Files', 'ms to the first frame', 'Peak MB of track', 'Peak MB of run'],
    [
      ...rows.map((row) => row.map(Math.round)),
      ['Ratio', ...[1, 2, 3].map((at) => (rows[1][at] / rows[0][at]).toFixed(2))],
    ],
  );
} finally {
  rmSync(folder, { recursive: true, force: true });
}
