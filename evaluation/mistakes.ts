// Finds where identities went wrong: the fragmentations and merges of Ristani's thesis, section 3.1.1.
import { successivePairs, type IdentitySegment } from './segments.js';

/** A place where an identity went wrong. It has `lost`, `taken` or, in a swap, both. */
export type Mistake = IdentitySegment['at'] & {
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
export function findMistakes(segments: readonly IdentitySegment[]): Mistake[] {
  const faults = new Map<IdentitySegment, Pick<Mistake, 'lost' | 'taken'>>();
  for (const [{ identity, camera }, segment] of successivePairs(segments, ({ person }) => person)) {
    if (identity !== segment.identity) faults.set(segment, { lost: { identity, camera } });
  }
  for (const [{ person, camera }, segment] of successivePairs(segments, ({ identity }) => identity)) {
    if (person !== segment.person) faults.set(segment, { ...faults.get(segment), taken: { person, camera } });
  }
  return [...faults]
    .sort(([a], [b]) => a.start - b.start)
    .map(([{ camera, at, person, identity }, fault]) => ({ camera, ...at, person, identity, ...fault }));
}
