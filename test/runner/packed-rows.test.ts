// What an export holds its rows and lines in, against plain arrays.
import { expect, test } from 'vitest';
import { withAlongside } from '../../files/identities.js';
import { isObservationJson } from '../../files/observation-json.js';
import { rowsInOrder } from '../../files/rows-in-order.js';
import { Random } from '../../math/random.js';
import { LineSpool } from '../../runner/history/line-spool.js';
import { PackedRows } from '../../runner/history/packed-rows.js';
import { scratchFolder } from '../support/baton.js';

const CAMERAS = ['a', 'b'].map((name) => ({ name, hasFloor: false }));

test('packed rows are the rows that were put last, in order, with the first of each group marked', () => {
  const random = new Random(1);
  const packed = new PackedRows(CAMERAS);
  const latest = new Map();
  const maybe = <Value>(value: Value) => (random.below(2) ? value : undefined);
  for (let line = 0; line < 4000; line++) {
    const [number, enter] = [random.below(3000), random.below(500)];
    const [id, camera, leave] = [`o${number}`, CAMERAS[number % 2].name, enter + random.below(3)];
    const [previous, alongside] = [maybe(`o${random.below(3500)}`), maybe(`o${random.below(3500)}`)];
    const link = { identity: `o${random.below(50)}`, previous, alongside, confidence: maybe(line / 4000) };
    const zoneStays = maybe([{ zone: 'till', from: 0, until: line }]);
    packed.put(
      { observation: { id, camera, enter, leave, zoneStays }, final: true, ...link },
      number % 2,
      line,
    );
    latest.set(id, {
      observation: id,
      camera,
      enter,
      leave,
      ...link,
      previous: previous ?? null,
      line,
      zoneStays,
    });
  }
  packed.finish();
  const expected = [...rowsInOrder(withAlongside([...latest.values()]))];
  const lines = packed.lines();
  expect(
    [...packed].map((row, at) => ({
      ...row,
      line: lines[at],
      zoneStays: packed.observationOf(row.observation)?.zoneStays,
    })),
  ).toEqual(expected);
  expect(packed.counts()).toMatchObject({
    observations: latest.size,
    identities: 50,
    links: expected.filter(({ previous }) => previous).length,
  });
  expect(packed.rowOf('o3400')).toBeUndefined();
  const { observation: id, camera } = expected[0];
  const stolen = { observation: { id, camera, enter: 0, leave: 1 }, identity: id, final: true };
  expect(() => packed.put(stolen, camera === 'a' ? 1 : 0, 0)).toThrow(/id of one of/);
});

test('a spool gives its lines back in any order', () => {
  const random = new Random(2);
  const spool = new LineSpool(scratchFolder());
  const lines = Array.from({ length: 3000 }, (_, number) => `${number} ${'é'.repeat(random.below(2000))}\n`);
  for (let at = 0; at < lines.length; at += 100) expect(spool.add(lines.slice(at, at + 100))).toBe(at);
  const places = lines.map((_, number) => number + random.below(1000));
  const order = Uint32Array.from(lines.keys())
    .filter((number) => number % 7 > 0)
    .sort((a, b) => places[a] - places[b]);
  const chunks = Array.from(spool.read(order), (chunk) => Buffer.from(chunk).toString());
  spool.close();
  expect(chunks.length).toBeGreaterThan(1);
  expect(chunks.join('') === Array.from(order, (number) => lines[number]).join('')).toBe(true);
});

test("a camera's descriptor is taken only as finite numbers in plain base64", () => {
  const packed = (...values: number[]) => Buffer.from(Float32Array.from(values).buffer).toString('base64');
  const takes = (values: string, changes = {}) =>
    isObservationJson({
      id: 'o',
      camera: 'a',
      enter: 0,
      leave: 1,
      appearance: { descriptor: 'd', values },
      ...changes,
    });
  expect([packed(1, 2), packed(...Array(4096).fill(1))].map((values) => takes(values))).toEqual([true, true]);
  for (const values of ['', 'AAAA', `${packed(1, 2, 3)}"}`, packed(1, NaN), packed(...Array(4097).fill(1))])
    expect(takes(values), values.slice(0, 20)).toBe(false);
  expect(takes(packed(1), { enterBox: [1] })).toBe(false);
});
