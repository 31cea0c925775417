// Simulated people, who take turns to walk past three cameras from each end. No part of Baton draws them.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32, deflateSync } from 'node:zlib';
import type { Status } from '../../../index.js';
import { type Build, type Options, type Started, until } from './build.js';

export const CAMERAS = ['west', 'centre', 'east'];
const [WIDTH_PX, HEIGHT_PX, PERSON_WIDTH_PX] = [144, 240, 40];
const FRAMES_PER_SECOND = 10;
const [IN_VIEW_SECONDS, GAP_SECONDS, HEADWAY_SECONDS] = [1.5, 1, 2.5];
const RECORDED_PEOPLE = 8;

/** From 0 to 1, and always the same for one person and trait. */
const traitOf = (person: number, trait: number) =>
  Math.abs(43758.5453 * Math.sin(12.9898 * person + 78.233 * trait)) % 1;

const enterSeconds = (person: number, camera: string) => {
  const passed = person % 2 === 0 ? CAMERAS.indexOf(camera) : 2 - CAMERAS.indexOf(camera);
  return (person + 0.5 * traitOf(person, 1)) * HEADWAY_SECONDS + passed * (IN_VIEW_SECONDS + GAP_SECONDS);
};

function peopleAt(camera: string, seconds: number, people = Infinity) {
  const begun = Math.min(people, Math.floor(seconds / HEADWAY_SECONDS) + 1);
  return Array.from({ length: begun }, (_, person) => person).flatMap((person) => {
    const share = (seconds - enterSeconds(person, camera)) / IN_VIEW_SECONDS;
    if (share < 0 || share > 1) return [];
    const eastward = person % 2 === 0;
    const left = (WIDTH_PX - PERSON_WIDTH_PX) * (eastward ? share : 1 - share);
    const top = (eastward ? 5 : 125) + 20 * traitOf(person, 2);
    return { person, box: [left, top, PERSON_WIDTH_PX, 65 + 25 * traitOf(person, 3)].map(Math.round) };
  });
}

function pngChunk(type: string, data: Buffer) {
  const chunk = Buffer.concat([Buffer.alloc(4), Buffer.from(type), data, Buffer.alloc(4)]);
  chunk.writeUint32BE(data.length);
  chunk.writeUint32BE(crc32(chunk.subarray(4, -4)), chunk.length - 4);
  return chunk;
}

/** A PNG of people in two colours each. */
function picture(width: number, height: number, people: { person: number; box: number[] }[], grey = 128) {
  const rowBytes = 1 + 3 * width;
  const rows = Buffer.alloc(rowBytes * height, grey);
  for (let y = 0; y < height; y++) rows[y * rowBytes] = 0;
  for (const { person, box } of people) {
    const [left, top, boxWidth, boxHeight] = box;
    const colours = [4, 7].map((trait) =>
      Buffer.from([0, 1, 2].map((at) => 255 * traitOf(person, trait + at))),
    );
    for (let y = 0; y < boxHeight; y++) {
      const start = (top + y) * rowBytes + 1 + 3 * left;
      rows.fill(colours[y < boxHeight / 2 ? 0 : 1], start, start + 3 * boxWidth);
    }
  }
  return Buffer.concat([
    Buffer.from('89504e470d0a1a0a', 'hex'),
    pngChunk('IHDR', Buffer.from([0, 0, 0, width, 0, 0, 0, height, 8, 2, 0, 0, 0])),
    pngChunk('IDAT', deflateSync(rows)),
    pngChunk('IEND', Buffer.alloc(0)),
  ]);
}

/** A MOT sequence for each camera, with pictures and detections, in `sequences`; and its truth in `truth`. */
export function writeSequences(folder: string) {
  const frames = (RECORDED_PEOPLE + 3) * HEADWAY_SECONDS * FRAMES_PER_SECOND;
  mkdirSync(join(folder, 'truth'), { recursive: true });
  for (const camera of CAMERAS) {
    const sequence = join(folder, 'sequences', camera);
    for (const part of ['img1', 'det']) mkdirSync(join(sequence, part), { recursive: true });
    let [detections, truth] = ['', ''];
    for (let frame = 1; frame <= frames; frame++) {
      const people = peopleAt(camera, (frame - 1) / FRAMES_PER_SECOND, RECORDED_PEOPLE);
      const name = `${String(frame).padStart(6, '0')}.png`;
      writeFileSync(join(sequence, 'img1', name), picture(WIDTH_PX, HEIGHT_PX, people));
      for (const { person, box } of people) {
        const place = [box[0] + 1, box[1] + 1, box[2], box[3]];
        detections += `${frame},-1,${place},0.9,-1,-1,-1\n`;
        truth += `${frame},${person + 1},${place},1,-1,-1,-1\n`;
      }
    }
    const info = `frameRate=${FRAMES_PER_SECOND}\nseqLength=${frames}\nimWidth=${WIDTH_PX}\nimHeight=${HEIGHT_PX}`;
    writeFileSync(join(sequence, 'seqinfo.ini'), `[Sequence]\n${info}\n`);
    writeFileSync(join(sequence, 'det/det.txt'), detections);
    writeFileSync(join(folder, 'truth', `${camera}.txt`), truth);
  }
}

/** Two crops of each of six people in each of two cameras, in `crops`. */
export function writeCrops(folder: string) {
  mkdirSync(join(folder, 'crops'));
  for (let person = 1; person <= 6; person++) {
    for (let number = 0; number < 4; number++) {
      const crop = picture(24, 64, [{ person, box: [number, 2, 20, 60] }], 60 + 40 * number);
      writeFileSync(join(folder, 'crops', `${person}_c${1 + (number % 2)}_${number}.png`), crop);
    }
  }
}

export const recorded = (camera: string) => ({ source: `sequences/${camera}` });
export const live = () => ({ detections: '-' });

export function writeSite(path: string, cameraOf: (camera: string, index: number) => object, settings = {}) {
  const cameras = Object.fromEntries(CAMERAS.map((camera, index) => [camera, cameraOf(camera, index)]));
  const edges = [CAMERAS.slice(0, 2), CAMERAS.slice(1)].map((between) => ({
    between,
    travelSeconds: GAP_SECONDS,
  }));
  const site = { name: 'corridor', simulated: true, cameras, edges, linking: { horizonSeconds: 3 } };
  writeFileSync(path, `${JSON.stringify({ ...site, ...settings }, null, 2)}\n`);
}

/** With its store in `state/CAMERA`. It prints its last status. */
export function startAgent(build: Build, site: string, camera: string, options: Options) {
  return build.start(['agent', site, '--camera', camera, '--state', `state/${camera}`, '--json'], options);
}

/** Feeds live agents their detections as they happen. An agent may be replaced meanwhile. */
function walkPast(agents: Record<string, Started>) {
  const [startMs, startSeconds] = [performance.now(), Date.now() / 1000];
  const timer = setInterval(() => {
    const time = (performance.now() - startMs) / 1000;
    for (const [camera, { stdin }] of Object.entries(agents)) {
      const boxes = peopleAt(camera, time).map(({ box }) => [...box, 0.9]);
      stdin.write(`${JSON.stringify({ time, width: WIDTH_PX, height: HEIGHT_PX, boxes })}\n`);
    }
  }, 1000 / FRAMES_PER_SECOND).unref();
  return {
    /** Whether one person entered the first camera and then the second at about these times. */
    isOnePerson: (...observations: { camera: string; enter: number }[]) =>
      peopleAt(observations[0].camera, observations[0].enter - startSeconds + IN_VIEW_SECONDS / 3).some(
        ({ person }) =>
          observations.every(
            ({ camera, enter }) => Math.abs(enter - startSeconds - enterSeconds(person, camera)) < 1,
          ),
      ),
    /** Ends each agent's source, upon which it makes everything final and exits. */
    end() {
      clearInterval(timer);
      for (const { stdin } of Object.values(agents)) stdin.end();
    },
  };
}

/** Frames that piled up while an agent started would put its times ahead, so it gets none until it reads. */
export async function reading(agent: Started, camera: string, statuses: () => Status[]) {
  const own = () => statuses().filter((status) => status.camera === camera);
  const earlier = new Set(own().map(({ instance }) => instance));
  agent.stdin.write(`${JSON.stringify({ width: WIDTH_PX, height: HEIGHT_PX, boxes: [] })}\n`);
  await until(`${camera} to read a frame`, () =>
    own().some(
      (status) =>
        !earlier.has(status.instance) && status.state === 'online' && status.feed.stream !== 'starting',
    ),
  );
  return agent;
}

/** Starts the three agents, and then the people. */
export async function startLive(start: (camera: string) => Started, statuses: () => Status[]) {
  const started = await Promise.all(CAMERAS.map((camera) => reading(start(camera), camera, statuses)));
  const agents = Object.fromEntries(CAMERAS.map((camera, at) => [camera, started[at]]));
  return { agents, walk: walkPast(agents) };
}
