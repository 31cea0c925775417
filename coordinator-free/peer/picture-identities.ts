// Who is in this camera's picture, and when. It keeps one identity from being in the picture twice.
import type { OwnObservation, RemoteObservation } from './observations.js';

function leaveOf({ inView, observation }: OwnObservation): number {
  return inView ? Infinity : observation.leave;
}

export class PictureIdentities {
  /**
   * False while the camera has given no paths. Such observations may have rounded times, or be the halves of a track
   * that broke, so one may touch another or overlap its own predecessor.
   */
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

  /** The others that have this identity while `own` is in view. */
  rivalsOf(own: OwnObservation, identity: string, predecessor?: RemoteObservation): OwnObservation[] {
    const rivals: OwnObservation[] = [];
    for (const other of this.byIdentity.get(identity) ?? []) {
      const isLinked =
        other.observation.id === predecessor?.observation.id || other.previous?.id === own.observation.id;
      if (other === own || (isLinked && !this.isStrict)) continue;
      const sharedSeconds =
        Math.min(leaveOf(own), leaveOf(other)) - Math.max(own.observation.enter, other.observation.enter);
      if (sharedSeconds > 0 || (sharedSeconds === 0 && this.isStrict)) rivals.push(other);
    }
    return rivals;
  }
}
