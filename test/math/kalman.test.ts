import { expect, it } from 'vitest';
import {
  AXIS_LENGTH,
  POSITION,
  POSITION_VARIANCE,
  predictAxis,
  startAxis,
  updateAxis,
  VELOCITY,
} from '../../math/kalman.js';
import { Random } from '../../math/random.js';

it('with no process noise and a vague start, equals the least-squares line through uneven times', () => {
  const random = new Random(1);
  const times = Array.from({ length: 30 }, () => random.between(0, 10)).sort((a, b) => a - b);
  const places = times.map((time) => random.normal(3 + 2 * time, 1));
  const at = AXIS_LENGTH;
  const state = new Float64Array(2 * AXIS_LENGTH);
  startAxis(state, at, places[0], 1, 1e8);
  for (let i = 1; i < times.length; i++) {
    predictAxis(state, at, times[i] - times[i - 1], 0);
    updateAxis(state, at, places[i], 1);
  }
  const mean = (values: number[]) => values.reduce((sum, value) => sum + value) / values.length;
  const offsets = times.map((time) => time - mean(times));
  const scatter = mean(offsets.map((offset) => offset ** 2));
  const slope = mean(offsets.map((offset, i) => offset * places[i])) / scatter;
  expect(state[at + VELOCITY]).toBeCloseTo(slope, 5);
  expect(state[at + POSITION]).toBeCloseTo(mean(places) + slope * offsets[29], 5);
  expect(state[at + POSITION_VARIANCE]).toBeCloseTo((1 + offsets[29] ** 2 / scatter) / 30, 5);
  expect([...state.subarray(0, at)]).toEqual([0, 0, 0, 0, 0]);
});

it('gives the same after many short steps as after one long one', () => {
  const [short, long] = [0, 1].map(() => Float64Array.of(1, 2, 3, 0.5, 4));
  for (let step = 0; step < 20; step++) predictAxis(short, 0, 0.1, 0.7, 0.3);
  predictAxis(long, 0, 2, 0.7, 0.3);
  long.forEach((value, i) => expect(short[i]).toBeCloseTo(value, 10));
  expect(long[POSITION_VARIANCE]).toBeCloseTo(3 + 2 * 2 * 0.5 + 4 * 4 + (0.7 * 8) / 3 + 0.3 * 2, 10);
});
