import assert from 'node:assert/strict';
import type { IdentityEvent } from '../../../index.js';
import type { Row } from './store.js';

/** Each observation's final event. Throws on a contradiction or a fork. */
export function auditFinals(events: IdentityEvent[]) {
  const finals = new Map<string, IdentityEvent>();
  const verdict = ({ state, identity, previous }: IdentityEvent) => ({ state, identity, previous });
  for (const event of events) {
    const { observation, state } = event;
    const final = finals.get(observation);
    if (final)
      assert.deepEqual(verdict(event), verdict(final), `The final of ${observation} was contradicted.`);
    else if (state === 'final') finals.set(observation, event);
  }
  const continued = new Set<string>();
  for (const { observation, identity, previous } of finals.values()) {
    if (previous === null) continue;
    assert(!continued.has(previous), `The track forks after ${previous}.`);
    continued.add(previous);
    assert.equal(
      finals.get(previous)?.identity ?? identity,
      identity,
      `${observation} changed its chain's identity.`,
    );
  }
  return finals;
}

/** The ways across an edge that these events took, as `from>to`. */
function crossings(events: Iterable<IdentityEvent>) {
  const finals = [...events].filter(({ state }) => state === 'final');
  return new Set(finals.map(({ previousCamera, camera }) => `${previousCamera}>${camera}`));
}

export const crossesBothEdges = (events: Iterable<IdentityEvent>) => {
  const taken = crossings(events);
  return ['west>centre', 'centre>east', 'east>centre', 'centre>west'].every((way) => taken.has(way));
};

/** Throws unless each observation of a store is still there, with all that was settled about it, and is now final. */
export function auditStore(before: Row[], after: Row[]) {
  for (const was of before) {
    const is = after.find(({ id }) => id === was.id);
    assert(is, `${was.id} is gone from the store.`);
    assert(is.final, `${was.id} never became final.`);
    const open = [
      ...(was.final ? [] : ['identity', 'previous', 'alongside', 'confidence', 'final']),
      ...(was.successor ? [] : ['successor']),
    ];
    for (const column of Object.keys(was).filter((name) => !open.some((start) => name.startsWith(start))))
      assert.deepEqual(is[column], was[column], `The ${column} of ${was.id} has changed.`);
  }
}
