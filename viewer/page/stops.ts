// Reads a journey in which several cameras may have the person at once.
import type { IdentifiedObservation } from '../view-data.js';

/** The observations between two blind gaps. With no overlap, there is one. */
export type Stop = IdentifiedObservation[];

export function stopsOf(journey: readonly IdentifiedObservation[]): Stop[] {
  const stops: Stop[] = [];
  for (const observation of journey) {
    if (observation.alongside !== undefined && stops.length > 0) stops.at(-1)!.push(observation);
    else stops.push([observation]);
  }
  return stops;
}

export function camerasOf(observations: readonly IdentifiedObservation[]): string[] {
  return [...new Set(observations.map(({ camera }) => camera))];
}

/** The last to enter need not be the last to leave. */
export function lastLeave(observations: readonly IdentifiedObservation[]): number {
  return observations.reduce((last, { leave }) => Math.max(last, leave), -Infinity);
}

/** The other cameras that had the person at some time during the observation. */
export function camerasAlongside(
  observation: IdentifiedObservation,
  journey: readonly IdentifiedObservation[],
): string[] {
  const endOf = ({ open, leave }: IdentifiedObservation): number => (open ? Infinity : leave);
  const stop = stopsOf(journey).find((each) => each.includes(observation)) ?? [];
  return camerasOf(
    stop.filter(
      (other) =>
        other.camera !== observation.camera &&
        other.enter <= endOf(observation) &&
        observation.enter <= endOf(other),
    ),
  );
}
