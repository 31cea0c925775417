// The comparison itself: additions pass, and every kind of break is caught.
import { expect, test } from 'vitest';
import { z } from 'zod';
import { schemaSurface } from './site-keys.js';
import { addJson, breaks, type Surface } from './surface.js';

function printed(value: unknown) {
  const surface: Surface = {};
  addJson(surface, 'out', value);
  return surface;
}

test.for<[unknown, string[]]>([
  [{ count: 2, rows: [{ id: 'b', more: 1 }], more: true }, []],
  [{ total: 1, rows: [{ id: 'a' }] }, ['out.count is gone']],
  [{ count: '1', rows: [{ id: 'a' }] }, ['out.count gives "string", and gave ["number"]']],
  [{ count: 1, rows: [{ id: 'a' }, { id: null }] }, ['out.rows[].id gives "null", and gave ["string"]']],
])('an output of %j', ([value, expected]) => {
  expect(breaks(printed({ count: 1, rows: [{ id: 'a' }] }), printed(value))).toEqual(expected);
});

const KEYS = {
  source: z.string(),
  costs: z.enum(['a', 'b']).default('a'),
  fps: z.number().min(1).max(10).optional(),
};
const siteWith = (changes: object) =>
  schemaSurface(z.toJSONSchema(z.object({ ...KEYS, ...changes }), { io: 'input' }) as never);

test.for<[string, object, string?]>([
  ['a new key', { zones: z.string().optional() }],
  ['a new choice', { costs: z.enum(['a', 'b', 'c']).default('a') }],
  ['a new form', { source: z.union([z.string(), z.array(z.string())]).optional() }],
  ['a wider range', { fps: z.number().min(0).optional() }],
  ['a new required key', { zones: z.string() }, 'now demands "zones"'],
  ['a lost choice', { costs: z.enum(['a']).default('a') }, 'no longer accepts "b"'],
  ['another default', { costs: z.enum(['a', 'b']).default('b') }, 'has default "b", and had "a"'],
  ['another type', { source: z.number() }, 'site.source as string is gone'],
  ['choices for free text', { source: z.enum(['x']) }, 'accepts only ["x"]'],
  ['a higher floor', { fps: z.number().min(2).max(10).optional() }, 'at least 2'],
  ['a lower ceiling', { fps: z.number().min(1).max(5).optional() }, 'at most 5'],
  ['whole numbers only', { fps: z.int().min(1).max(10).optional() }, 'now demands "a whole number"'],
])('a site file with %s', ([, changes, fault]) => {
  expect(breaks(siteWith({}), siteWith(changes))).toEqual(fault ? [expect.stringContaining(fault)] : []);
});
