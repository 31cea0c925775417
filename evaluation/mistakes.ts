import { successivePairs, type Spell } from './spells.js';

/** A place where an identity went wrong. It has `lost`, `taken` or, in a swap, both. */
export type Mistake = Spell['at'] & {
  camera: string;
  person: string;
  /** The identity that the person has from here on. */
  identity: string;
  /** A fragmentation: the identity that the person had until now, and where. */
  lost?: { identity: string; camera: string };
  /** A merge: the other person who last had this identity, and where. */
  taken?: { person: string; camera: string };
};

/** Every fragmentation and merge, in time order. */
export function findMistakes(spells: readonly Spell[]): Mistake[] {
  const faults = new Map<Spell, Pick<Mistake, 'lost' | 'taken'>>();
  for (const [{ identity, camera }, spell] of successivePairs(spells, ({ person }) => person)) {
    if (identity !== spell.identity) faults.set(spell, { lost: { identity, camera } });
  }
  for (const [{ person, camera }, spell] of successivePairs(spells, ({ identity }) => identity)) {
    if (person !== spell.person) faults.set(spell, { ...faults.get(spell), taken: { person, camera } });
  }
  return [...faults]
    .sort(([a], [b]) => a.start - b.start)
    .map(([{ camera, at, person, identity }, fault]) => ({ camera, ...at, person, identity, ...fault }));
}
