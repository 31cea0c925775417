// Three cameras along a corridor, as the boxes that a detector would give. People take turns at each end.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Random } from '../../math/random.js';

export const CAMERAS = ['west', 'centre', 'east'];
const FRAMES_PER_SECOND = 10;
const IN_VIEW_SECONDS = 1.5;
const GAP_SECONDS = 1;
const HEADWAY_SECONDS = 4;
export const EDGES = [
  { between: ['west', 'centre'], travelSeconds: GAP_SECONDS },
  { between: ['centre', 'east'], travelSeconds: GAP_SECONDS },
];

function frameOf(camera: string, time: number, headwaySeconds: number, people = Infinity) {
  const boxes = [];
  const earliest = Math.max(0, Math.floor((time - 3 * (IN_VIEW_SECONDS + GAP_SECONDS)) / headwaySeconds) - 1);
  for (let person = earliest; person <= time / headwaySeconds && person < people; person++) {
    const eastward = person % 2 === 0;
    const passed = eastward ? CAMERAS.indexOf(camera) : 2 - CAMERAS.indexOf(camera);
    // With a regular beat and identical people, the next person would fit a link as well as the right one.
    const random = new Random(person);
    const startSeconds = (person + random.between(0, 0.6)) * headwaySeconds;
    const [top, height] = [(eastward ? 10 : 250) + random.between(0, 40), random.between(130, 180)];
    const share = (time - startSeconds - passed * (IN_VIEW_SECONDS + GAP_SECONDS)) / IN_VIEW_SECONDS;
    if (share >= 0 && share <= 1) boxes.push([220 * (eastward ? share : 1 - share), top, 80, height, 0.9]);
  }
  return { width: 300, height: 480, boxes };
}

const lineOf = (value: object) => `${JSON.stringify(value)}\n`;

/** Writes each camera's detections, and returns the site's `cameras`. */
export function recordCorridor(folder: string, people: number) {
  const frames = (people + 2) * HEADWAY_SECONDS * FRAMES_PER_SECOND;
  for (const camera of CAMERAS) {
    const times = Array.from({ length: frames }, (_, frame) => frame / FRAMES_PER_SECOND);
    const lines = times.map((time) => lineOf({ time, ...frameOf(camera, time, HEADWAY_SECONDS, people) }));
    writeFileSync(join(folder, `${camera}.jsonl`), lines.join(''));
  }
  return Object.fromEntries(CAMERAS.map((camera) => [camera, { detections: `${camera}.jsonl` }]));
}

/** Sends each camera's frames as they happen, until the returned function is called. */
export function playCorridor(send: (camera: string, line: string) => void, headwaySeconds = HEADWAY_SECONDS) {
  const startMs = performance.now();
  const timer = setInterval(() => {
    const time = (performance.now() - startMs) / 1000;
    for (const camera of CAMERAS) send(camera, lineOf(frameOf(camera, time, headwaySeconds)));
  }, 1000 / FRAMES_PER_SECOND);
  return () => clearInterval(timer);
}

export function writeSite(folder: string, settings: object) {
  const path = join(folder, 'site.json');
  writeFileSync(path, JSON.stringify({ name: 'corridor', edges: EDGES, ...settings }));
  return path;
}

/** The built command as a process that can be watched, fed and killed. */
export function spawnBaton(args: string[], { env, cwd }: { env?: NodeJS.ProcessEnv; cwd?: string } = {}) {
  const main = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
  const child = spawn(process.execPath, [main, ...args], { cwd, env: { ...process.env, ...env } });
  const output = { stdout: '', stderr: '' };
  child.stdout.on('data', (chunk) => (output.stdout += chunk));
  child.stderr.on('data', (chunk) => (output.stderr += chunk));
  child.stdin.on('error', () => {});
  const exited = once(child, 'close').then(([status, signal]) => status ?? signal);
  const kill = (signal: NodeJS.Signals = 'SIGKILL') => {
    child.kill(signal);
    return exited;
  };
  return { child, output, exited, kill };
}
