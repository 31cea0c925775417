import { InputError, messageOf } from '../../protocol/input-error.js';
import { redact } from '../../protocol/secrets.js';

/** So that the answers on their way fit a broker's queue. */
const CAMERAS_AT_ONCE = 32;

/** A camera that gave no answer, or not all of it. */
export interface MissingCamera {
  camera: string;
  reason: string;
}

/** Does the work for every camera, some at a time, and returns those for which it failed. An InputError ends it all. */
export async function forEachCamera(
  cameras: readonly string[],
  work: (camera: string) => Promise<void>,
  atOnce = CAMERAS_AT_ONCE,
): Promise<MissingCamera[]> {
  const reasons = new Map<string, string>();
  const waiting = cameras.toReversed();
  const takeTurns = async (): Promise<void> => {
    for (let camera; (camera = waiting.pop()) !== undefined;) {
      try {
        await work(camera);
      } catch (error) {
        if (error instanceof InputError) throw error;
        reasons.set(camera, redact(messageOf(error)));
      }
    }
  };
  const outcomes = await Promise.allSettled(Array.from({ length: atOnce }, takeTurns));
  for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  return cameras.flatMap((camera) => (reasons.has(camera) ? { camera, reason: reasons.get(camera)! } : []));
}
