import { describe, expect, it } from 'vitest';
import type { Describer } from '../../../agent/appearance/describer.js';
import { paperHistograms } from '../../../agent/appearance/paper-histograms.js';
import {
  ObservationBuilder,
  type ObservationOptions,
} from '../../../agent/observations/observation-builder.js';
import { createTracker, TRACKER_NAMES } from '../../../agent/trackers/registry.js';
import { observationFromJson, observationToJson } from '../../../files/observations.js';
import type { Observation } from '../../../protocol/observation.js';
import {
  BLUE,
  evenTimes,
  frameOf,
  HEIGHT_PX,
  RED,
  type Script,
  WIDTH_PX,
} from '../../support/scripted-frames.js';

/** The colour at the middle of the box, so that a test can tell which pixels were looked at. */
const middleColour: Describer = {
  name: 'middle',
  length: 3,
  describe({ rgb, widthPx }, leftPx, topPx, boxWidthPx, boxHeightPx, into) {
    const at = 3 * (Math.floor(topPx + boxHeightPx / 2) * widthPx + Math.floor(leftPx + boxWidthPx / 2));
    into.set(rgb.subarray(at, at + 3));
  },
  summarise: (mean) => mean,
};

function listen(options: Partial<ObservationOptions> = {}) {
  const heard = { open: [] as Observation[], closed: [] as Observation[], rows: [] as number[][] };
  const builder: ObservationBuilder = new ObservationBuilder(
    {
      observation(observation, inView) {
        const isNew = !heard.open.some(({ id }) => id === observation.id);
        if (isNew) expect([inView, observation.enter >= builder.reportedUpToSeconds]).toEqual([true, true]);
        heard[inView ? 'open' : 'closed'].push(observation);
      },
      boxes(id, rows) {
        expect(heard.closed.map((observation) => observation.id)).not.toContain(id);
        heard.rows.push([...rows]);
      },
    },
    { camera: 'door', firstObservationNumber: 7, keepBoxes: true, describer: middleColour, ...options },
  );
  return { builder, ...heard };
}

async function watch(
  script: Script,
  seconds: number,
  { name = 'default', hindsight = true, painted = true, options = {} as Partial<ObservationOptions> } = {},
) {
  const { builder, ...heard } = listen(options);
  const tracker = createTracker(name, builder, { framesPerSecond: 10, hindsight });
  for (const [i, time] of evenTimes(seconds).entries()) {
    const figures = script(time).filter((figure) => figure !== false);
    const frame = frameOf(figures, i + 1, time, painted);
    tracker.step(frame);
    await builder.afterStep(frame, tracker.reportedUpToSeconds);
    // A decoder reuses its buffer.
    frame.image?.rgb.fill(0);
  }
  tracker.finish();
  await builder.finish();
  expect([builder.peopleInView, builder.reportedUpToSeconds]).toEqual([0, Infinity]);
  return heard;
}

const near = (values: readonly number[], digits = 2) => values.map((value) => expect.closeTo(value, digits));
const passer: Script = (t) => [t >= 1 && t <= 5 && { leftPx: 40 * t }];

describe('an observation', () => {
  it('has the times, boxes and velocities of the walk, and survives being written', async () => {
    const { closed } = await watch(passer, 10, { options: { histograms: paperHistograms } });
    const box = (leftPx: number) => near([leftPx / WIDTH_PX, 50 / HEIGHT_PX, 24 / WIDTH_PX, 60 / HEIGHT_PX]);
    const velocity = near([40 / WIDTH_PX, 0]);
    expect(closed).toMatchObject([
      { id: 'door-7', camera: 'door', enter: 1, leave: 5, enterBox: box(40), leaveBox: box(200) },
    ]);
    expect(closed[0]).toMatchObject({ enterVelocity: velocity, leaveVelocity: velocity });
    expect(closed[0].histograms!.reduce((sum, share) => sum + share)).toBeCloseTo(6, 3);
    expect(observationFromJson(JSON.parse(JSON.stringify(observationToJson(closed[0]))))).toEqual(closed[0]);
  });

  it('is announced at once, and then about every second', async () => {
    const { open } = await watch(passer, 10, { hindsight: false });
    expect(open.slice(0, 4).map(({ leave }) => leave)).toEqual(near([1.1, 2.1, 3.1, 4.1], 0));
    expect(open[0].leave).toBe(1.1);
    expect(open[0].appearance).toBeDefined();
  });

  it("has the walker's own speed where the border cuts the box", async () => {
    const { closed } = await watch((t) => [{ leftPx: -15 + 20 * t }], 2);
    expect(closed[0].enterVelocity![0] * WIDTH_PX).toBeCloseTo(20, -0.5);
    expect(closed[0].enterBox![0]).toBe(0);
  });

  it('gives 1-based rows for every frame, if asked', async () => {
    const { rows } = await watch(passer, 6);
    expect(rows.flat()).toHaveLength(5 * 41);
    expect(rows[0].slice(0, 5)).toEqual(near([11, 41, 51, 24, 60], 1));
    expect((await watch(passer, 6, { options: { keepBoxes: false } })).rows).toEqual([]);
  });

  it('sends the rows of a long observation in parts', async () => {
    const { rows, closed } = await watch(() => [{ leftPx: 100 }], 500, { painted: false });
    expect(rows.map((part) => part.length / 5)).toEqual([4096, 904]);
    expect(closed).toHaveLength(1);
    expect(closed[0].appearance).toBeUndefined();
  });

  it('is numbered afresh when a restarted tracker uses an id again', async () => {
    const { builder, closed } = listen();
    for (const timeSeconds of [0, 9]) {
      const place = { leftPx: 9, topPx: 9, widthPx: 24, heightPx: 60 };
      builder.box({ trackId: 1, frameNumber: 1, timeSeconds, ...place, interpolated: false });
      builder.reportedUpToSeconds = timeSeconds;
      await builder.afterStep(frameOf([], 1, timeSeconds), timeSeconds);
      await builder.finish();
    }
    expect(closed.map(({ id, enter }) => `${id} ${enter}`)).toEqual(['door-7 0', 'door-8 9']);
  });
});

describe("an observation's appearance", () => {
  it.each(TRACKER_NAMES)('comes from the right frames, however late %s reports', async (name) => {
    const script: Script = (t) => [
      t > 1 && t < 7 && { leftPx: 40 * t, topPx: 10 },
      t > 3 && t < 9 && { leftPx: 400 - 40 * t, topPx: 90, colour: BLUE },
    ];
    const { closed } = await watch(script, 20, { name });
    const colours = closed.sort((a, b) => a.enter - b.enter).map(({ appearance }) => [...appearance!.values]);
    expect(colours).toEqual([near(RED, -1), near(BLUE, -1)]);
  });

  it('counts crops in which someone stands in front for little', async () => {
    const { builder, closed } = listen();
    for (const [i, timeSeconds] of evenTimes(6).entries()) {
      const figures = [
        { leftPx: 100, topPx: 50 },
        ...(timeSeconds >= 2 ? [{ leftPx: 104, topPx: 55, colour: BLUE }] : []),
      ];
      const rest = { frameNumber: i + 1, timeSeconds, widthPx: 24, heightPx: 60, interpolated: false };
      figures.forEach(({ leftPx, topPx }, n) => builder.box({ trackId: n + 1, leftPx, topPx, ...rest }));
      await builder.afterStep(frameOf(figures, i + 1, timeSeconds, true), timeSeconds);
    }
    await builder.finish();
    expect([...closed[0].appearance!.values]).toEqual(near(RED, -1));
  });

  it('scales boxes to an image that is smaller than the frame', async () => {
    const crops: (readonly number[])[] = [];
    const { builder, closed } = listen({ onBetterCrop: (_id, _image, box) => crops.push(box) });
    const frame = {
      ...frameOf([{ leftPx: 100 }], 1, 0, true),
      widthPx: 2 * WIDTH_PX,
      heightPx: 2 * HEIGHT_PX,
    };
    const place = { leftPx: 200, topPx: 100, widthPx: 48, heightPx: 120 };
    builder.box({ trackId: 1, frameNumber: 1, timeSeconds: 0, ...place, interpolated: false });
    await builder.afterStep(frame, 0);
    await builder.finish();
    expect([...closed[0].appearance!.values]).toEqual(RED);
    expect(crops).toEqual([[100, 50, 24, 60]]);
  });
});
