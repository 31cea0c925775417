import type { IdentifiedObservation } from './view-data.js';

const MAX_RIVALS = 3;

type Link = Pick<IdentifiedObservation, 'confidence' | 'rivals'>;

const rounded = (chance: number): number => Math.round(1000 * chance) / 1000;

/** What a user needs to review the link of an event or a row. `isLinked` is false for a person's first observation. */
export function describeLink(
  link: { identity: string; confidence?: number | null; rivals?: Readonly<Link['rivals']> },
  isLinked: boolean,
): Link {
  const { confidence, rivals } = link;
  return {
    confidence: isLinked && typeof confidence === 'number' ? rounded(confidence) : undefined,
    rivals: rivals?.length
      ? rivals.slice(0, MAX_RIVALS).map(({ observation, camera, confidence }) => ({
          observation,
          camera,
          confidence: rounded(confidence),
        }))
      : undefined,
  };
}
