// Turns matched boxes into true observations and identity segments, for the scores across cameras.
import type { MatchedFrame } from './clear.js';
import type { IdentitySegment, TrueObservation } from './segments.js';

export interface CameraFrames {
  camera: string;
  frames: readonly MatchedFrame[];
  framesPerSecond: number;
}

/** The truth may skip this many frames within one observation, as when someone is hidden for a moment. */
const MOST_SKIPPED_FRAMES = 10;

interface OpenObservation extends TrueObservation {
  lastFrame: number;
  lastTime: number;
  /** How many of its boxes were given each identity. */
  votes: Map<string, number>;
}

/** Follows each true person through all cameras in time order. Segments come from the matched boxes. */
export function followPeople(
  cameras: readonly CameraFrames[],
  ids: { personIds: number[]; identityIds: number[] },
): { observations: TrueObservation[]; segments: IdentitySegment[] } {
  const timeline = cameras
    .flatMap(({ camera, frames, framesPerSecond }) => {
      const open = {
        observations: new Map<number, OpenObservation>(),
        segments: new Map<number, IdentitySegment>(),
      };
      return frames.map((frame) => ({ camera, frame, open, time: (frame.frame - 1) / framesPerSecond }));
    })
    .sort((a, b) => a.time - b.time);
  const observations: OpenObservation[] = [];
  const segments: IdentitySegment[] = [];
  const latestObservation = new Map<number, OpenObservation>();
  const latestSegment = new Map<TrueObservation, IdentitySegment>();
  for (const { camera, frame, open, time } of timeline) {
    const present = frame.people.map((person) => {
      let observation = open.observations.get(person);
      if (
        !observation ||
        hasEnded(observation, frame.frame, latestObservation.get(person) as OpenObservation)
      ) {
        const name = String(ids.personIds[person]);
        observation = {
          camera,
          person: name,
          start: time,
          identity: undefined,
          lastFrame: 0,
          lastTime: 0,
          votes: new Map(),
        };
        observations.push(observation);
        open.observations.set(person, observation);
      }
      latestObservation.set(person, observation);
      observation.lastFrame = frame.frame;
      observation.lastTime = time;
      return observation;
    });
    for (const { truth, result } of frame.matches) {
      const observation = present[truth];
      const identity = String(ids.identityIds[frame.identities[result]]);
      vote(observation, identity);
      const running = open.segments.get(frame.identities[result]);
      if (running && running === latestSegment.get(observation)) continue;
      const segment = {
        camera,
        person: observation.person,
        identity,
        start: time,
        at: { frame: frame.frame },
      };
      segments.push(segment);
      latestSegment.set(observation, segment);
      open.segments.set(frame.identities[result], segment);
    }
  }
  return { observations, segments };
}

function hasEnded(observation: OpenObservation, frame: number, latest: OpenObservation): boolean {
  const skippedFrames = frame - observation.lastFrame - 1;
  const seenElsewhere = latest.start > observation.lastTime;
  return skippedFrames > MOST_SKIPPED_FRAMES || (skippedFrames > 0 && seenElsewhere);
}

function vote(observation: OpenObservation, identity: string): void {
  const votes = (observation.votes.get(identity) ?? 0) + 1;
  observation.votes.set(identity, votes);
  if (observation.identity === undefined || votes > (observation.votes.get(observation.identity) as number))
    observation.identity = identity;
}
