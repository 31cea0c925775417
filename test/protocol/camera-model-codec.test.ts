import { expect, it } from 'vitest';
import { decodeCameraModel, encodeCameraModel } from '../../protocol/camera-model-codec.js';
import { cameraModelSchema } from '../../protocol/camera-model.js';
import { costsLearntFrom, siteOf, walk } from '../support/hallway.js';

const site = siteOf({ ab: 30, bc: 30 });
const { observations } = walk(site, { withAppearance: true });
const stored = cameraModelSchema.parse(costsLearntFrom('b', site, observations).snapshot());

it('names the fields of a stored model', () => {
  Object.assign(stored.views[0], { staysPerSecond: 1, staySeconds: 2, height: [3, 4, 5] });
  Object.assign(stored.passages[0], { drift: [6, 7], acrossAxes: [8, 9, 10, 11] });
  stored.passages[0].travel.slopes = [1, 2, 3, 4, 5, 6];
  const { views, passages, appearance } = decodeCameraModel(stored);
  expect(views[0]).toMatchObject({
    observationsPerSecond: 1,
    dwellSeconds: 2,
    height: { base: 3, perX: 4, perY: 5 },
  });
  expect(passages[0]).toMatchObject({
    stature: stored.passages[0].size,
    travel: { slopes: { exitPace: 1, exitX: 2, exitY: 3, entryPace: 4, entryX: 5, entryY: 6 } },
    drift: { x: 6, y: 7 },
    acrossAxes: { exit: { x: 8, y: 9 }, entry: { x: 10, y: 11 } },
  });
  expect(passages.at(-1).strangerRatio).toHaveLength(views.find(({ camera }) => camera === 'b').zones.length);
  expect(appearance.cameras[0].leastRatio).toBe(stored.appearance.cameras[0].leastOdds);
});

it('stores a decoded model as the same text', () => {
  expect(JSON.stringify(encodeCameraModel(decodeCameraModel(stored)))).toBe(JSON.stringify(stored));
});
