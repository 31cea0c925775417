// Uses an installed Baton as a user would: its commands, tracking on video, and the library from TypeScript.
import assert from 'node:assert/strict';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Finding } from '../../doctor/findings.js';
import { findFfmpeg } from '../../agent/video/find-ffmpeg.js';
import { dataPath } from '../../bench/data.js';
import { ROOT, run } from './steps.js';

const FRAMES = 35;

const PROGRAM = `import { createSite, InputError, linkObservations, type IdentityRow, type Observation } from 'baton-cam';

const site = createSite({ name: 'hall', cameras: { a: {}, b: {} }, edges: [{ between: ['a', 'b'], travelSeconds: 5 }] });
const seen: Observation[] = [
  { id: 'o1', camera: 'a', enter: 0, leave: 2 },
  { id: 'o2', camera: 'b', enter: 7, leave: 9 },
];
const rows: readonly IdentityRow[] = (await linkObservations(site, seen)).rows;
let refused = false;
try {
  // @ts-expect-error The types are real, and so refuse this as the code does.
  createSite({ name: 'hall', cameras: { a: { fps: [] } } });
} catch (error) {
  refused = error instanceof InputError;
}
console.log(JSON.stringify({ observations: rows.map((row) => row.observation), refused }));
`;

export interface Installed {
  project: string;
  command: string;
  /** Where its dependencies are. */
  modules: string;
  /** A folder with Node, and no ffmpeg. */
  tools: string;
}

/** The installed command, with nothing on PATH but Node. */
function baton({ project, command, tools }: Installed, args: string[]): string {
  return run(command, args, project, { PATH: tools });
}

export function checkCommands(installed: Installed): string {
  assert.match(baton(installed, ['--help']), /Example:/);
  return `version ${baton(installed, ['--version']).trim()}`;
}

export function checkTracking(installed: Installed): string {
  const { project, modules } = installed;
  const footage = dataPath('mot', 'PETS09-S2L1', 'video.avi');
  const hasPeople = existsSync(footage);
  const input = hasPeople ? ['-i', footage] : ['-f', 'lavfi', '-i', 'testsrc=rate=10'];
  run(findFfmpeg().path, [...input, '-frames:v', `${FRAMES}`, '-pix_fmt', 'yuv420p', 'clip.mp4'], project);

  baton(installed, ['init', '--camera', 'door=clip.mp4']);
  const { findings } = JSON.parse(baton(installed, ['doctor', 'site.yaml', '--json'])) as {
    findings: Finding[];
  };
  assert.equal(findings.find(({ check }) => check === 'model')?.figures?.provider, 'cpu');
  const isKept = !existsSync(join(modules, 'onnxruntime-node'));
  const runtime = `native runtime${isKept ? ', kept after npm dropped its package' : ''}`;

  baton(installed, ['run', 'site.yaml', '--out', 'out']);
  assert.match(readFileSync(join(project, 'out/report.html'), 'utf8'), /<script/);
  baton(installed, ['track', 'clip.mp4', '--out', 'tracks.txt']);
  if (!hasPeople) return `${runtime}; a test card only, so finding people was skipped (set BATON_DATA)`;
  const boxes = readFileSync(join(project, 'tracks.txt'), 'utf8').trim().split('\n');
  const people = new Set(boxes.map((row) => row.split(',')[1])).size;
  // At least three people are in view throughout.
  assert(
    people >= 3 && people <= 8 && boxes.length >= 2 * FRAMES,
    `${people} tracks, ${boxes.length} boxes.`,
  );
  return `${runtime}; ${people} people in ${FRAMES} frames of real video`;
}

export function checkLibrary({ project, tools }: Installed): void {
  const compilerOptions = {
    strict: true,
    skipLibCheck: false,
    module: 'nodenext',
    target: 'es2022',
    types: [],
  };
  writeFileSync(join(project, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: ['main.ts'] }));
  writeFileSync(join(project, 'main.ts'), PROGRAM);
  run(process.execPath, [join(ROOT, 'node_modules/typescript/bin/tsc')], project);
  const printed: unknown = JSON.parse(run(join(tools, 'node'), ['main.js'], project));
  assert.deepEqual(printed, { observations: ['o1', 'o2'], refused: true });
}
