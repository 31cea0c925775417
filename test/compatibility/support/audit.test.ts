import { expect, test } from 'vitest';
import type { IdentityEvent } from '../../../index.js';
import { auditFinals, auditStore } from './audit.js';

const final = (observation: string, identity: string, previous: string | null) =>
  ({ observation, identity, previous, state: 'final' }) as IdentityEvent;
const CHAIN = [final('a', 'a', null), final('b', 'a', 'a')];

test('a repeated final passes; a fork, a contradiction and a broken chain do not', () => {
  expect(auditFinals([...CHAIN, ...CHAIN]).size).toBe(2);
  expect(() => auditFinals([...CHAIN, final('c', 'a', 'a')])).toThrow(/forks/);
  expect(() => auditFinals([...CHAIN, final('b', 'b', null)])).toThrow(/contradicted/);
  expect(() => auditFinals([...CHAIN, { ...CHAIN[1], state: 'provisional' }])).toThrow(/contradicted/);
  expect(() => auditFinals([...CHAIN, final('c', 'c', 'b')])).toThrow(/chain/);
});

test('a store may settle what was open, and change nothing else', () => {
  const open = { id: 'b', identity: 'b', previous: null, successor: null, final: 0, appearance: 'AAAA' };
  const settled = { ...open, identity: 'a', previous: 'a', successor: 'c', final: 1 };
  auditStore([open], [settled]);
  expect(() => auditStore([open], [])).toThrow(/gone/);
  expect(() => auditStore([open], [open])).toThrow(/never became final/);
  for (const column of ['identity', 'successor', 'appearance'])
    expect(() => auditStore([settled], [{ ...settled, [column]: 'other' }])).toThrow(column);
});
