// The observations that the live viewer holds, pieced together from events, thumbnails and the cameras' history.
import type { IdentityEvent } from '../../protocol/identity-event.js';
import type { Notify } from '../../protocol/notify.js';
import { type ObservationMessage, observationMessageSchema } from '../../protocol/public-messages.js';
import { type HistoryRow, identityHash } from '../../protocol/questions.js';
import { EARLIEST_PLAUSIBLE_SECONDS } from '../../protocol/wall-clock.js';
import { HeldObservations } from '../held-observations.js';
import { describeLink } from '../links.js';
import { trailOf } from '../places.js';
import type { IdentifiedObservation, Snapshot, Update } from '../view-data.js';
import { Thumbnails } from './thumbnails.js';

/** For one observation. */
const MAX_ZONE_STAYS = 50;
const MAX_TRAIL_POINTS = 16;
const MAX_ID_CHARACTERS = 512;
/** The year 5000. */
const MAX_SECONDS = 1e11;

export class LiveObservations {
  private readonly held = new HeldObservations();
  /** When each held observation was first heard of, oldest first. */
  private readonly firstHeardSeconds = new Map<string, number>();
  private readonly thumbnails = new Thumbnails();
  private readonly changedObservations = new Map<string, IdentifiedObservation>();
  private isRearranged = false;

  constructor(
    private readonly cameras: ReadonlySet<string>,
    private readonly clock: () => number,
    private readonly notice: Notify,
  ) {}

  identity(event: IdentityEvent): void {
    const { observation: id, camera, enter, leave, identity, previous, previousCamera, state } = event;
    const known = this.held.observations.get(id);
    const linkIsSound = previousCamera === null || this.cameras.has(previousCamera);
    const link = describeLink(event, identity !== id);
    const others = link.rivals?.flatMap(({ observation, camera }) => [observation, camera]) ?? [];
    const ids = [id, identity, previous ?? '', event.replaces ?? '', event.alongside ?? '', ...others];
    if (!this.accepts(event, ids, linkIsSound)) return;
    const same = isSameObservation(known, event) ? known : undefined;
    if (same && !same.provisional && (state === 'provisional' || same.identity === identity)) return;
    const ended = same && !same.open;
    this.put({
      id,
      camera,
      enter: ended ? same.enter : enter,
      leave: ended ? same.leave : Math.max(leave, enter),
      identity,
      previous: previous ?? undefined,
      previousCamera: previousCamera ?? undefined,
      alongside: (previous === null && event.alongside) || undefined,
      ...link,
      zoneStays: same?.zoneStays,
      trail: same?.trail,
      provisional: state === 'provisional' || undefined,
      open: !ended || undefined,
      replaced: event.replaces ?? same?.replaced,
    });
  }

  /** In a batch, or to a viewer that has just started, this comes before any identity. */
  observation(message: ObservationMessage): void {
    const { id, camera, enter, leave } = message;
    if (!this.accepts(message, [id], true)) return;
    const known = this.held.observations.get(id);
    const soFar =
      known && isSameObservation(known, message) ? known : { identity: id, provisional: true as const };
    const zoneStays = message.zoneStays?.slice(0, MAX_ZONE_STAYS);
    const trail = trailOf(message.positions ?? [], enter, MAX_TRAIL_POINTS);
    this.put({
      ...soFar,
      id,
      camera,
      enter,
      leave: Math.max(leave, enter),
      open: undefined,
      zoneStays,
      trail,
    });
  }

  /** Takes each camera's stored rows as if they had been heard, and puts all that is held in order of time. */
  past(rowsByCamera: ReadonlyMap<string, readonly HistoryRow[]>): void {
    const nowSeconds = this.clock();
    for (const [camera, rows] of rowsByCamera) {
      for (const { observation, final, inView, previous = null, previousCamera = null, ...rest } of rows) {
        const message = observationMessageSchema.safeParse({ ...observation, version: 1, camera }).data;
        if (!message) continue;
        const { id, enter, leave } = message;
        const known = this.held.observations.get(id);
        // What was heard is newer than a provisional row.
        if (final || !known || (known.provisional && known.identity === id && !known.open)) {
          const state = final ? 'final' : 'provisional';
          this.identity({
            ...rest,
            version: 1,
            observation: id,
            camera,
            enter,
            leave,
            state,
            previous,
            previousCamera,
          });
        }
        if (!inView && (known?.open ?? true) && leave >= (known?.leave ?? leave)) this.observation(message);
        if (!known && this.firstHeardSeconds.has(id) && leave >= EARLIEST_PLAUSIBLE_SECONDS)
          this.firstHeardSeconds.set(id, Math.min(leave, nowSeconds));
      }
    }
    const { firstHeardSeconds: heard, held } = this;
    const inOrder = [...held.observations.values()]
      .map((observation) => ({ observation, seconds: Math.min(heard.get(observation.id)!, nowSeconds) }))
      .sort((a, b) => a.observation.leave - b.observation.leave);
    held.observations.clear();
    heard.clear();
    for (const { observation, seconds } of inOrder) {
      held.put(observation);
      heard.set(observation.id, seconds);
    }
    this.isRearranged = true;
  }

  thumbnail(camera: string, observationId: string, jpeg: Uint8Array): void {
    const owner = this.held.observations.get(observationId)?.camera ?? camera;
    if (owner !== camera || observationId.length > MAX_ID_CHARACTERS) return;
    for (const id of this.thumbnails.put(camera, observationId, jpeg)) {
      const observation = this.held.observations.get(id);
      if (observation) this.put(observation);
    }
  }

  thumbnailOf(observation: string): Uint8Array | undefined {
    return this.thumbnails.get(observation)?.jpeg;
  }

  /** Drops the people whose identities have these hashes. */
  erase(erased: readonly { hash: string }[]): void {
    if (erased.length === 0) return;
    const hashes = new Set(erased.map(({ hash }) => hash));
    const identities = new Set(
      [...this.held.observations.values()].flatMap(({ identity, replaced }) => [
        identity,
        replaced ?? identity,
      ]),
    );
    const gone = new Set([...identities].filter((identity) => hashes.has(identityHash(identity))));
    if (gone.size === 0) return;
    const goneIds = new Set<string>();
    for (const observation of this.held.observations.values()) {
      if (gone.has(observation.replaced!)) delete observation.replaced;
      if (!gone.has(observation.identity)) continue;
      for (const map of [
        this.held.observations,
        this.firstHeardSeconds,
        this.changedObservations,
        this.thumbnails,
      ])
        map.delete(observation.id);
      goneIds.add(observation.id);
    }
    for (const observation of this.held.observations.values())
      observation.rivals &&= observation.rivals.filter((rival) => !goneIds.has(rival.observation));
    this.isRearranged = true;
  }

  /** It then forgets those first heard before this time, and the oldest beyond this number. */
  takeChanges(keptSinceSeconds: number, mostKept: number): Pick<Update, 'observations' | 'forget'> {
    let expired = 0;
    for (const heardSeconds of this.firstHeardSeconds.values()) {
      if (heardSeconds >= keptSinceSeconds) break;
      expired++;
    }
    const forget = Math.max(expired, this.held.observations.size - mostKept);
    for (const { id } of this.held.forgetOldest(forget)) {
      this.firstHeardSeconds.delete(id);
      this.thumbnails.delete(id);
    }
    const observations = [...this.changedObservations.values()];
    this.changedObservations.clear();
    return { observations, forget };
  }

  /** Whether the open pages need a new snapshot, since an update cannot say what has changed. */
  takeRearranged(): boolean {
    const { isRearranged } = this;
    this.isRearranged = false;
    return isRearranged;
  }

  snapshot(): Pick<Snapshot, 'observations' | 'forgotten'> {
    return { observations: [...this.held.observations.values()], forgotten: this.held.forgotten.counts() };
  }

  /**
   * Whether an event fits the site: short ids, sane times, and no other camera's observation. `ids[0]` is its
   * own id.
   */
  private accepts({ camera, enter, leave }: Span, ids: string[], isSound: boolean): boolean {
    const owner = this.held.observations.get(ids[0])?.camera ?? camera;
    const fits =
      ids.every((id) => id.length <= MAX_ID_CHARACTERS) &&
      Math.max(Math.abs(enter), Math.abs(leave)) < MAX_SECONDS;
    if (isSound && fits && owner === camera) return true;
    this.notice('warn', `Ignored an event from "${camera}" whose ids, times or cameras do not fit the site.`);
    return false;
  }

  private put(observation: IdentifiedObservation): void {
    const picture = this.thumbnails.get(observation.id);
    const pictured = {
      ...observation,
      thumbnail: picture?.camera === observation.camera ? picture.serial : undefined,
    };
    if (!this.held.observations.has(observation.id)) this.firstHeardSeconds.set(observation.id, this.clock());
    this.held.put(pictured);
    this.changedObservations.set(observation.id, pictured);
  }
}

type Span = Pick<IdentifiedObservation, 'camera' | 'enter' | 'leave'>;

/** Ids alone do not tell: a site that is run again with no store reuses its ids, at other times. */
function isSameObservation(known: IdentifiedObservation | undefined, { enter, leave }: Span): boolean {
  return known !== undefined && enter <= known.leave && leave >= known.enter;
}
