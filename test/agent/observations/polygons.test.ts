import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import type { Image } from '../../../agent/frame.js';
import { IgnoredRegions } from '../../../agent/observations/ignored-regions.js';
import { withZoneStays } from '../../../agent/observations/zone-watch.js';
import { runFeed } from '../../../agent/vision/run-feed.js';
import { joinPieces, observationOf, pathOf } from '../../../coordinator-free/overlap/piece-observations.js';
import { Piece, type Track } from '../../../coordinator-free/overlap/track.js';
import { createSite } from '../../../files/load-site.js';
import { baton, scratchFolder } from '../../support/baton.js';
import { folderOf } from '../../support/files.js';
import { markerDetector, markerImage } from '../../support/marker-detector.js';
import { walk, watchCamera, writeVideo } from '../../support/video.js';

const strip = (left: number, right: number): [number, number][] => [
  [left, 0],
  [right, 0],
  [right, 1],
  [left, 1],
];

/** For 10 s, a poster at the left, and a walker whose feet go from 0.2 to 0.9 of the width. */
const detections = Array.from({ length: 101 }, (_, frame) => {
  const boxes = [
    [20, 100, 60, 180, 0.9],
    [170 + 7 * frame, 320, 60, 180, 0.9],
  ];
  return JSON.stringify({ time: frame / 10, width: 1000, height: 500, boxes });
}).join('\n');
const door = {
  detections: 'door.jsonl',
  ignore: [strip(0, 0.1), strip(0.8, 1)],
  zones: { '=till': strip(0.34, 0.55) },
};

test('on detections, no box has its feet in an ignored region, and link finds the same time in a zone', async () => {
  const site = JSON.stringify({ name: 's', cameras: { door } });
  const cwd = folderOf({ 'site.json': site, 'door.jsonl': detections });
  const lines = (name: string) =>
    readFileSync(join(cwd, name), 'utf8')
      .trim()
      .split('\n')
      .map((line) => line.split(','));
  expect((await baton(['run', 'site.json', '--out', 'run'], { cwd })).status).toBe(0);
  const feet = lines('run/door.txt').map((cells) => (Number(cells[2]) + Number(cells[4]) / 2) / 1000);
  expect([Math.min(...feet), Math.max(...feet)]).toEqual([expect.closeTo(0.2, 1), expect.closeTo(0.8, 1)]);
  expect(Math.max(...feet)).toBeLessThan(0.8);
  const [, stay, ...others] = lines('run/zones.csv');
  expect([stay.slice(1, 3), others]).toEqual([['door', "'=till"], []]);
  expect(Math.abs(Number(stay[3]) - 2) + Math.abs(Number(stay[4]) - 5)).toBeLessThan(0.45);

  expect(
    (await baton(['link', 'run/observations.jsonl', '--site', 'site.json', '--out', 'link'], { cwd })).status,
  ).toBe(0);
  expect(lines('link/zones.csv')).toEqual(lines('run/zones.csv'));
});

test('on video, an ignored region hides a walker, and a zone holds them', async () => {
  const folder = scratchFolder();
  const camera = { source: writeVideo(join(folder, 'a.mp4'), walk()), detector: markerDetector(folder) };
  const { feed, heard } = watchCamera({ ...camera, ignore: [strip(0, 0.5)], zones: { all: strip(0, 1) } });
  await feed.ended;
  const [{ enter, leave, enterBox, leaveBox, zoneStays }, ...others] = heard.closed;
  expect(others).toEqual([]);
  expect(enter).toBeGreaterThan(1);
  for (const [left, , width] of [enterBox!, leaveBox!]) expect(left + width / 2).toBeGreaterThan(0.5);
  expect(zoneStays).toEqual([{ zone: 'all', from: 0, until: expect.closeTo(leave - enter) }]);
});

test('polygons are in fractions of the turned picture, or of the strip of a fisheye', async () => {
  const folder = scratchFolder();
  const zonesSeen = async (images: Image[], keys: object) => {
    const source = writeVideo(join(folder, 'a.mp4'), images);
    const { feed, heard } = watchCamera({ source, detector: markerDetector(folder), ...keys });
    await feed.ended;
    return heard.closed.map(({ zoneStays }) => zoneStays?.map(({ zone }) => zone));
  };
  const [left, right] = [strip(0, 0.5), strip(0.5, 1)];
  // A quarter turn takes the top of the picture to the right.
  const lying = Array(12).fill(markerImage(192, 128, [20, 10, 60, 24]));
  // The top of the circle is the middle of the strip, and its left is at 0.275.
  const onLeft = Array(12).fill(markerImage(256, 256, [24, 118, 44, 20]));
  for (const [images, keys, zone, holder, other] of [
    [lying, { rotate: 90 }, 'right', right, left],
    [onLeft, { fisheye: 'ceiling' }, 'left', strip(0.25, 0.3), strip(0, 0.25)],
  ] as const) {
    expect(await zonesSeen(images, { ...keys, zones: { [zone]: holder, other }, ignore: [other] })).toEqual([
      [zone],
    ]);
    expect(await zonesSeen(images, { ...keys, ignore: [holder] })).toEqual([]);
  }
});

test("a feed's health has the people now in each zone", async () => {
  const zones = { left: strip(0, 0.1), empty: strip(0.1, 0.15), rest: strip(0.15, 1) };
  const site = createSite(
    { name: 's', cameras: { door: { detections: 'd.jsonl', zones } } },
    folderOf({ 'd.jsonl': detections }),
  );
  const heard: unknown[] = [];
  const options = { firstObservationNumber: 1, keepBoxes: false, threads: 1 };
  const listener = {
    observation() {},
    notice() {},
    progress: (_, health) => heard.push(health.peopleInZones),
  };
  await runFeed({ site, camera: 'door', options }, listener, new AbortController().signal);
  expect(heard).toContainEqual({ left: 1, empty: 0, rest: 1 });
  expect(heard.at(-1)).toEqual({ left: 0, empty: 0, rest: 0 });
});

test('a box that shakes on a border makes one stay, and one that touches a zone makes none', () => {
  const xs = [0.4, 0.6, 0.4, 0.4, 0.4, 0.4, 0.4, 0.6, 0.4, 0.6, 0.6, 0.4, 0.4, 0.4, 0.4];
  const path = Float64Array.from(xs.flatMap((x, at) => [at / 2, x - 0.05, 0.7, 0.1, 0.4]));
  const { zoneStays } = withZoneStays(
    { id: 'o', camera: 'a', enter: 100, leave: 107, path },
    { z: strip(0.5, 1) },
  );
  expect(zoneStays).toEqual([{ zone: 'z', from: 3.5, until: 5 }]);
});

test("a cut divides a track's stays between its pieces", () => {
  const path = Float64Array.from([0, 1, 2, 3, 4, 5, 6].flatMap((seconds) => [seconds, 0.1, 0.1, 0.1, 0.1]));
  const stay = (zone: string, from: number, until: number) => ({ zone, from, until });
  const whole = { id: 't', camera: 'a', enter: 50, leave: 56, zoneStays: [stay('y', 0, 1), stay('z', 1, 5)] };
  const track: Track = { ...whole, path, inView: false, pieces: [] };
  track.pieces.push(new Piece('t', track, 0, 2), new Piece('t~2', track, 3));
  const pieces = track.pieces.map((piece) => ({ ...observationOf(piece, whole), path: pathOf(piece) }));
  expect(pieces.map(({ zoneStays }) => zoneStays)).toEqual([
    [stay('y', 0, 1), stay('z', 1, 2)],
    [stay('z', 0, 2)],
  ]);
  expect(joinPieces(pieces)[0].zoneStays).toEqual([stay('y', 0, 1), stay('z', 1, 2), stay('z', 3, 5)]);
});

test('an ignored detection takes its embedding with it', () => {
  const vectors = [Float32Array.of(1, 0), Float32Array.of(0, 1)];
  const { detections } = new IgnoredRegions([strip(0, 0.5)], { box() {}, end() {} }).filter({
    ...{ frameNumber: 1, timeSeconds: 0, widthPx: 100, heightPx: 100 },
    detections: {
      count: 2,
      boxes: Float32Array.of(0, 0, 9, 9, 70, 0, 9, 9),
      scores: Float32Array.of(1, 1),
      embeddings: { descriptor: 'e', vectors },
    },
  });
  expect([detections.count, detections.boxes[0], detections.embeddings!.vectors]).toEqual([
    1,
    70,
    [vectors[1]],
  ]);
});

test.for([
  [
    [
      [0, 0],
      [1, 1],
    ],
    /too few points/,
  ],
  [
    [
      [0, 0],
      [640, 0],
      [640, 480],
    ],
    /point 2 seems to be in pixels/,
  ],
  [
    [
      [0, 0],
      [0.5, 0.5],
      [1, 1],
    ],
    /in a line/,
  ],
  [
    [
      [0, 0],
      [1, 0],
      [0, 1],
      [1, 1],
    ],
    /sides cross/,
  ],
  [[0, 0, 1, 1], /expected a list/],
] as const)('the polygon %j is refused by name', ([polygon, why]) => {
  const load = (keys: object) => () => createSite({ name: 's', cameras: { door: keys } });
  for (const expected of [why, /door.*till/]) expect(load({ zones: { till: polygon } })).toThrow(expected);
  for (const expected of [why, /door.*ignore/]) expect(load({ ignore: [polygon] })).toThrow(expected);
});
