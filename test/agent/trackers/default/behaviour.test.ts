import { describe, expect, it } from 'vitest';
import { Random } from '../../../../math/random.js';
import { BLUE, evenTimes, play, RED, type Script } from '../../../support/scripted-frames.js';

const walker = (seconds: number) => ({ leftPx: 20 + 40 * seconds });

describe.each([false, true])('the default tracker, hindsight %s', (hindsight) => {
  const track = (script: Script, times: number[], painted = false) =>
    play(script, times, { hindsight, painted });

  it('reports nothing in an empty scene, or for a box that shows once', () => {
    expect(track(() => [], evenTimes(2))).toEqual([]);
    expect(track((t) => [t === 1 && { leftPx: 100, score: 1 }], evenTimes(3))).toEqual([]);
  });

  it.each([1, 2, 7, 60])('follows a walker at %d frames a second', (rate) => {
    const tracks = track((t) => [walker(t)], evenTimes(6, rate));
    expect(tracks).toHaveLength(1);
    expect(tracks[0].length).toBeGreaterThan(0.8 * 6 * rate);
    const last = tracks[0].at(-1)!;
    expect(Math.abs(last.leftPx - walker(last.timeSeconds).leftPx)).toBeLessThan(1);
  });

  it('goes by real time when frames are dropped', () => {
    // Counting frames would put the leader just where the follower is after each gap.
    const times = evenTimes(5, 20).filter((t) => t % 2 < 1.21);
    const tracks = track((t) => [walker(t), walker(t + 0.8)], times);
    expect(tracks).toHaveLength(2);
    for (const boxes of tracks) {
      const leads = boxes.map(({ leftPx, timeSeconds }) => leftPx - walker(timeSeconds).leftPx);
      expect(Math.max(...leads) - Math.min(...leads)).toBeLessThan(4);
    }
  });

  it('keeps two who cross apart, though one is hidden as they pass', () => {
    const script: Script = (t) => [walker(t), Math.abs(t - 3) > 0.3 && { leftPx: 260 - 40 * t }];
    const travels = track(script, evenTimes(6)).map((boxes) => boxes.at(-1)!.leftPx - boxes[0].leftPx);
    expect(travels.map((px) => Math.round(px / 230))).toEqual([1, -1]);
  });

  it('continues a track on low scores, but starts none on them', () => {
    const script: Script = (t) => [
      { ...walker(t), score: t > 2 && t < 4 ? 0.35 : 0.9 },
      { leftPx: 280, score: 0.35 },
    ];
    const tracks = track(script, evenTimes(5));
    expect(tracks).toHaveLength(1);
    expect(tracks[0].filter(({ interpolated }) => !interpolated)).toHaveLength(50);
  });

  it('starts no track in video on an unsure box that never moves, but does on one that walks or is sure', () => {
    const script: Script = (t) => [
      { leftPx: 250, topPx: 90, score: 1 },
      { leftPx: 290, score: 0.54 },
      { ...walker(t), topPx: 0, score: 0.54 },
    ];
    const lefts = track(script, evenTimes(4), true).map((boxes) => Math.round(boxes.at(-1)!.leftPx / 10));
    expect(lefts.sort()).toEqual([18, 25]);
  });

  it('starts no track on a second box of the same person', () => {
    const script: Script = (t) => [walker(t), t > 1 && { leftPx: walker(t).leftPx - 7, score: 0.8 }];
    expect(track(script, evenTimes(4))).toHaveLength(1);
  });

  it("keeps a person's id when their box jumps aside", () => {
    expect(track((t) => [{ leftPx: t < 20 ? 100 : 118 }], evenTimes(23), true)).toHaveLength(1);
  });

  const behindAVan = (t: number) => t > 2 && t < 4;

  it('finds a walker again after two seconds out of sight', () => {
    expect(track((t) => [!behindAVan(t) && walker(t)], evenTimes(6))).toHaveLength(1);
  });

  it('does not take someone in other colours for the one who was hidden', () => {
    const wearing = (colour: number[]): Script => {
      return (t) => [!behindAVan(t) && { ...walker(t), colour: t < 3 ? RED : colour }];
    };
    expect(track(wearing(RED), evenTimes(6), true)).toHaveLength(1);
    expect(track(wearing(BLUE), evenTimes(6), true)).toHaveLength(2);
  });

  it('tells by colour that two who met both turned back', () => {
    const script: Script = (t) => {
      const apartPx = 30 * Math.abs(t - 3);
      return [apartPx > 8 && { leftPx: 150 + apartPx, colour: BLUE }, { leftPx: 150 - apartPx }];
    };
    const sides = (painted: boolean) =>
      track(script, evenTimes(6), painted).map((boxes) =>
        [boxes[0], boxes.at(-1)!].map(({ leftPx }) => leftPx > 150),
      );
    expect(sides(true)).toContainEqual([false, false]);
    expect(sides(true)).not.toContainEqual([false, true]);
    expect(sides(true)).not.toContainEqual([true, false]);
  });

  it.each([0.3, 0.6, 1.5])('does not give a track that left to whoever enters there %d s later', (gap) => {
    const script: Script = (t) => [
      t <= 3 && { leftPx: 310 - 40 * (3 - t) },
      t >= 3 + gap && { leftPx: 310 - 40 * (t - 3 - gap) },
    ];
    const tracks = track(script, evenTimes(7));
    expect(tracks).toHaveLength(2);
    expect(tracks[0].at(-1)!.timeSeconds).toBeLessThanOrEqual(3);
  });

  it('starts afresh after a long pause between frames', () => {
    const times = [...evenTimes(2), ...evenTimes(2).map((t) => t + 60)];
    expect(track(() => [{ leftPx: 100 }], times, true).map((boxes) => boxes.length)).toEqual([20, 20]);
  });

  it('keeps a box inside the frame where the detector does', () => {
    const [boxes] = track((t) => [{ leftPx: 60 - 40 * t }], evenTimes(3));
    expect(Math.min(...boxes.map(({ leftPx }) => leftPx))).toBe(0);
    expect(boxes.at(-1)!.widthPx).toBeLessThan(12);
  });
});

describe('hindsight', () => {
  it('adds the first detection and the hidden stretch, marked as filled in', () => {
    const script: Script = (t) => [t >= 1 && (t <= 2 || t >= 3.5) && walker(t)];
    const [[online], [late]] = [false, true].map((hindsight) => play(script, evenTimes(5), { hindsight }));
    expect(online[0].timeSeconds).toBeGreaterThan(1);
    expect(online.some(({ timeSeconds }) => timeSeconds === 3)).toBe(false);
    expect(late.map(({ frameNumber }) => frameNumber)).toEqual(Array.from({ length: 40 }, (_, i) => 11 + i));
    for (const { leftPx, timeSeconds, interpolated } of late) {
      expect(leftPx).toBeCloseTo(walker(timeSeconds).leftPx, 0);
      expect(interpolated).toBe(timeSeconds > 2 && timeSeconds < 3.5);
    }
  });

  it('halves the error of a noisy detector', () => {
    const random = new Random(1);
    const script: Script = (t) => [{ leftPx: random.normal(walker(t).leftPx, 2) }];
    const [boxes] = play(script, evenTimes(6, 25), { hindsight: true });
    const squares = boxes.map(({ leftPx, timeSeconds }) => (leftPx - walker(timeSeconds).leftPx) ** 2);
    expect(Math.sqrt(squares.reduce((sum, square) => sum + square) / boxes.length)).toBeLessThan(1);
  });

  it('uses the heading of someone who reappears: a walker coming the other way is not the lost one', () => {
    const script: Script = (t) => [t <= 2 && walker(t), t >= 3.5 && walker(7.4 - t)];
    expect(play(script, evenTimes(6), { hindsight: true })).toHaveLength(2);
  });
});
