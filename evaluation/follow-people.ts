import type { MatchedFrame } from './clear.js';
import type { Spell, Stay } from './spells.js';

export interface CameraFrames {
  camera: string;
  frames: readonly MatchedFrame[];
  framesPerSecond: number;
}

/** Truth may skip this many frames, as when someone is hidden for a moment, without ending a stay. */
const LONGEST_HOLE_FRAMES = 10;

interface OpenStay extends Stay {
  lastFrame: number;
  lastTime: number;
  votes: Map<string, number>;
}

/** Follows each true person through all cameras' matched boxes. */
export function followPeople(
  cameras: readonly CameraFrames[],
  ids: { personIds: number[]; identityIds: number[] },
): { stays: Stay[]; spells: Spell[] } {
  const timeline = cameras
    .flatMap(({ camera, frames, framesPerSecond }) => {
      const open = { stays: new Map<number, OpenStay>(), spells: new Map<number, Spell>() };
      return frames.map((frame) => ({ camera, frame, open, time: (frame.frame - 1) / framesPerSecond }));
    })
    .sort((a, b) => a.time - b.time);
  const stays: OpenStay[] = [];
  const spells: Spell[] = [];
  const latestStay = new Map<number, OpenStay>();
  const latestSpell = new Map<Stay, Spell>();
  for (const { camera, frame, open, time } of timeline) {
    const present = frame.people.map((person) => {
      let stay = open.stays.get(person);
      if (!stay || hasEnded(stay, frame.frame, latestStay.get(person) as OpenStay)) {
        const name = String(ids.personIds[person]);
        stay = {
          camera,
          person: name,
          start: time,
          identity: undefined,
          lastFrame: 0,
          lastTime: 0,
          votes: new Map(),
        };
        stays.push(stay);
        open.stays.set(person, stay);
      }
      latestStay.set(person, stay);
      stay.lastFrame = frame.frame;
      stay.lastTime = time;
      return stay;
    });
    for (const { truth, result } of frame.matches) {
      const stay = present[truth];
      const identity = String(ids.identityIds[frame.identities[result]]);
      vote(stay, identity);
      const running = open.spells.get(frame.identities[result]);
      if (running && running === latestSpell.get(stay)) continue;
      const spell = { camera, person: stay.person, identity, start: time, at: { frame: frame.frame } };
      spells.push(spell);
      latestSpell.set(stay, spell);
      open.spells.set(frame.identities[result], spell);
    }
  }
  return { stays, spells };
}

function hasEnded(stay: OpenStay, frame: number, latest: OpenStay): boolean {
  const hole = frame - stay.lastFrame - 1;
  const seenElsewhere = latest.start > stay.lastTime;
  return hole > LONGEST_HOLE_FRAMES || (hole > 0 && seenElsewhere);
}

function vote(stay: OpenStay, identity: string): void {
  const votes = (stay.votes.get(identity) ?? 0) + 1;
  stay.votes.set(identity, votes);
  if (stay.identity === undefined || votes > (stay.votes.get(stay.identity) as number))
    stay.identity = identity;
}
