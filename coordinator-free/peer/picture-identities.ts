// Who is in this camera's picture, and when. It keeps one identity from being in the picture twice.
import type { Origin, OwnObservation } from './observations.js';

function leaveOf({ inView, observation }: OwnObservation): number {
  return inView ? Infinity : observation.leave;
}

export class PictureIdentities {
  /** False for observations with no paths. Theirs are often the pieces of a track that broke, which overlap by a frame. */
  isStrict = false;
  private readonly byIdentity = new Map<string, Set<OwnObservation>>();

  add(own: OwnObservation): void {
    if (!this.byIdentity.has(own.identity)) this.byIdentity.set(own.identity, new Set());
    this.byIdentity.get(own.identity)!.add(own);
  }

  delete(own: OwnObservation): void {
    const holders = this.byIdentity.get(own.identity);
    if (holders?.delete(own) && holders.size === 0) this.byIdentity.delete(own.identity);
  }

  /** The others that have the origin's identity while `own` is in view. */
  rivalsOf(own: OwnObservation, { identity, predecessor }: Origin): OwnObservation[] {
    const rivals: OwnObservation[] = [];
    if (!this.isStrict && predecessor) return rivals;
    for (const other of this.byIdentity.get(identity!) ?? []) {
      const atOneTime = other.observation.enter <= leaveOf(own) && own.observation.enter <= leaveOf(other);
      if (other !== own && atOneTime) rivals.push(other);
    }
    return rivals;
  }
}
