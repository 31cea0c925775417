import { describe, expect, it } from 'vitest';
import { squaredDistance } from '../../../agent/appearance/crops/ranking.js';
import { defaultDescriber, modelFeatures } from '../../../agent/appearance/default-describer.js';
import { paperHistograms } from '../../../agent/appearance/paper-histograms.js';
import { Random } from '../../../math/random.js';
import { paint, paintPerson, summaryOf } from '../../support/crops.js';

describe("the paper's histograms", () => {
  it('are the shares of each level of R, G and B in the upper half of the box, then the lower', async () => {
    const image = paint(6, 6, (x, y) => (y < 3 ? [x === 1 ? 10 : 11, 20, 30] : [40, 50, 255]));
    const values = await summaryOf(paperHistograms, image, [1, 1, 4, 4]);
    const filled = [...values.entries()].filter(([, share]) => share > 0);
    expect(filled.map(([at, share]) => `${at >> 8}:${at & 255}=${share}`).join(' ')).toBe(
      '0:10=0.25 0:11=0.75 1:20=1 2:30=1 3:40=1 4:50=1 5:255=1',
    );
  });
});

describe.each([paperHistograms, defaultDescriber, modelFeatures])('$name', (describer) => {
  const person = paintPerson(1, 1);

  it('reads only what is inside the box', async () => {
    const frame = paint(60, 90, (x, y) => {
      const at = 3 * ((y - 11) * 24 + x - 17);
      return x >= 17 && x < 41 && y >= 11 && y < 75 ? [...person.rgb.subarray(at, at + 3)] : [255, 0, 255];
    });
    expect(await summaryOf(describer, frame, [17, 11, 24, 64])).toEqual(await summaryOf(describer, person));
  });

  it('gives finite values for boxes that are empty, huge or outside the image', async () => {
    const random = new Random(1);
    const sizes = [0, 0.3, 1, 20, 1e5];
    for (let i = 0; i < 200; i++) {
      const corner = [random.between(-80, 80), random.between(-80, 80)] as const;
      const values = await summaryOf(describer, person, [...corner, random.pick(sizes), random.pick(sizes)]);
      expect(values.every((value) => value >= 0 && value <= 1)).toBe(true);
    }
  });
});

describe('the default descriptor', () => {
  const distance = async (...images: [ReturnType<typeof paint>, ReturnType<typeof paint>]) =>
    squaredDistance(
      await summaryOf(defaultDescriber, images[0]),
      await summaryOf(defaultDescriber, images[1]),
    );

  it('has length 1', async () => {
    expect(Math.hypot(...(await summaryOf(defaultDescriber, paintPerson(1, 1))))).toBeCloseTo(1, 5);
  });

  it('finds each of 20 people under a colour cast', async () => {
    const people = Array.from({ length: 20 }, (_, person) => paintPerson(person, 1));
    for (const person of people.keys()) {
      const cast = paintPerson(person, 2, ([red, green, blue]) => [1.25 * red + 10, green, 0.7 * blue]);
      const distances = await Promise.all(people.map((other) => distance(cast, other)));
      expect(distances.indexOf(Math.min(...distances))).toBe(person);
    }
  });

  it('is the same for a person walking either way', async () => {
    const person = paintPerson(1, 1);
    const mirrored = paint(24, 64, (x, y) => [...person.rgb.subarray(3 * (24 * y + 23 - x)).subarray(0, 3)]);
    expect(await distance(person, mirrored)).toBeLessThan(1e-6);
  });

  it('tells all red from all blue', async () => {
    const [red, blue] = [
      [200, 30, 30],
      [30, 30, 200],
    ].map((colour) => paint(24, 64, () => colour));
    expect(await distance(red, blue)).toBeGreaterThan(0.1);
  });
});

// Agents and model files trust these names. If this fails, the changed descriptor needs a new one.
it.each([
  ['stripes-1', defaultDescriber, 0.0917609],
  ['fine-stripes-1', modelFeatures, 0.0299374],
])('%s computes what it did when it was released', async (name, describer, fingerprint) => {
  const values = await summaryOf(
    describer,
    paint(24, 64, (x, y) => [9 * x, 4 * y, (x * y) % 200]),
  );
  expect(describer.name).toBe(name);
  expect(values.reduce((sum, value, i) => sum + value * Math.sin(i), 0)).toBeCloseTo(fingerprint, 5);
});
