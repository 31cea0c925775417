// The live viewer's state, built from the site's public topics.
import type { IdentityEvent } from '../../protocol/identity-event.js';
import {
  type LearntMessage,
  type ObservationMessage,
  observationMessageSchema,
} from '../../protocol/public-messages.js';
import { type HistoryRow, identityHash } from '../../protocol/questions.js';
import { redact } from '../../protocol/secrets.js';
import type { Site } from '../../protocol/site/site.js';
import type { OnlineStatus, Status } from '../../protocol/status.js';
import type { Notify } from '../../protocol/notify.js';
import type { SiteListener } from '../../protocol/transport/listen.js';
import { EARLIEST_PLAUSIBLE_SECONDS } from '../../protocol/wall-clock.js';
import { describeLearnt } from '../learnt.js';
import { HeldObservations } from '../held-observations.js';
import { describeLink } from '../links.js';
import { placesOfSite, trailOf } from '../places.js';
import type { Learnt, Listening, Notice, Snapshot, IdentifiedObservation, Update } from '../view-data.js';
import { NetworkState } from './network-state.js';
import { Thumbnails } from './thumbnails.js';

export const MAX_OBSERVATIONS = 50_000;
const MAX_NOTICES = 100;
const REPEAT_NOTICE_SECONDS = 60;
const MAX_NOTICE_CHARACTERS = 500;
/** For one observation. */
const MAX_ZONE_STAYS = 50;
const MAX_TRAIL_POINTS = 16;
const MAX_ID_CHARACTERS = 512;
/** The year 5000. */
const MAX_SECONDS = 1e11;
const SECONDS_PER_DAY = 86_400;

export interface LiveOptions {
  simulated?: boolean;
  /** Hears each notice, unless it repeats a recent warning. */
  notify?: Notify;
  onStatus?(status: Status): void;
  maxObservations?: number;
  /** Seconds since 1970. */
  clock?: () => number;
}

/** All that the viewer remembers of a running site. Every part of it is bounded. */
export class LiveSite implements Required<SiteListener> {
  private readonly cameras: ReadonlySet<string>;
  private readonly clock: () => number;
  private readonly held = new HeldObservations();
  /** When each held observation was first heard of, oldest first. */
  private readonly firstHeardSeconds = new Map<string, number>();
  private readonly thumbnails = new Thumbnails();
  private readonly network: NetworkState;
  private readonly learntByCamera = new Map<string, Learnt>();
  private readonly changedObservations = new Map<string, IdentifiedObservation>();
  private readonly changedLearnt = new Map<string, Learnt>();
  /** What each camera's status says that it has erased. */
  private readonly erasedBy = new Map<
    string,
    { instance: string; erased: NonNullable<OnlineStatus['erased']> }
  >();
  private isRearranged = false;
  private notices: Notice[] = [];
  private sentNotices = this.notices;
  private listening: Listening;

  constructor(
    private readonly site: Site,
    private readonly options: LiveOptions = {},
  ) {
    this.cameras = new Set(Object.keys(site.cameras));
    this.clock = options.clock ?? (() => Date.now() / 1000);
    this.network = new NetworkState(this.cameras);
    this.listening = { connected: false, sinceSeconds: this.clock(), nowSeconds: this.clock() };
  }

  status(status: Status): void {
    this.network.hear(status, this.clock());
    this.options.onStatus?.(status);
    if (status.state === 'offline') return;
    const { camera, instance, erased = [] } = status;
    const before = this.erasedBy.get(camera);
    const knownSerial = (before?.instance === instance && before.erased.at(-1)?.serial) || 0;
    this.erasedBy.set(camera, { instance, erased });
    this.erase(erased.filter(({ serial }) => serial > knownSerial));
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
    // A row may have been read just before it was erased.
    this.erase([...this.erasedBy.values()].flatMap(({ erased }) => erased));
  }

  /** Whether the open pages need a new snapshot, since an update cannot say what has changed. */
  takeRearranged(): boolean {
    const { isRearranged } = this;
    this.isRearranged = false;
    return isRearranged;
  }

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

  learnt({ camera, learnt }: LearntMessage): void {
    this.network.hearLearnt(camera, learnt);
    const described = describeLearnt(camera, learnt, this.cameras);
    if (!described) return;
    this.learntByCamera.set(camera, described);
    this.changedLearnt.set(camera, described);
  }

  thumbnail(camera: string, observationId: string, jpeg: Uint8Array): void {
    if (!this.site.cameras[camera].thumbnails) {
      return this.notice(
        'warn',
        `Ignoring pictures from "${camera}": its thumbnails are off in the site file.`,
      );
    }
    const owner = this.held.observations.get(observationId)?.camera ?? camera;
    if (owner !== camera || observationId.length > MAX_ID_CHARACTERS) return;
    for (const id of this.thumbnails.put(camera, observationId, jpeg)) {
      const observation = this.held.observations.get(id);
      if (observation) this.put(observation);
    }
  }

  notice(level: Notice['level'], fullText: string): void {
    const text = redact(fullText).slice(0, MAX_NOTICE_CHARACTERS);
    const last = this.notices.find((notice) => notice.text === text)?.atSeconds ?? -Infinity;
    if (level === 'info' || this.clock() - last >= REPEAT_NOTICE_SECONDS) this.options.notify?.(level, text);
    const others = this.notices.filter((notice) => notice.text !== text);
    this.notices = [...others.slice(1 - MAX_NOTICES), { level, text, atSeconds: this.clock() }];
  }

  thumbnailOf(observation: string): Uint8Array | undefined {
    return this.thumbnails.get(observation)?.jpeg;
  }

  /** Call it often: this is also when old observations are forgotten. */
  takeUpdate(connected: boolean): Update {
    const nowSeconds = this.clock();
    this.listening = { ...this.listening, connected, nowSeconds };
    const update: Update = {
      listening: this.listening,
      observations: [...this.changedObservations.values()],
      forget: this.countTooOld(nowSeconds),
      learnt: [...this.changedLearnt.values()],
      notices: this.notices === this.sentNotices ? undefined : this.notices,
      ...this.network.takeChanges(nowSeconds, connected),
    };
    for (const { id } of this.held.forgetOldest(update.forget)) {
      this.firstHeardSeconds.delete(id);
      this.thumbnails.delete(id);
    }
    this.changedObservations.clear();
    this.changedLearnt.clear();
    this.sentNotices = this.notices;
    return update;
  }

  /** It may hold changes that the next update brings again, which does no harm. */
  snapshot(): Snapshot {
    const { name, timezone, edges } = this.site;
    return {
      site: {
        name,
        simulated: this.options.simulated ?? false,
        timezone,
        cameras: [...this.cameras],
        edges,
        ...placesOfSite(this.site),
      },
      listening: this.listening,
      observations: [...this.held.observations.values()],
      forgotten: this.held.forgotten.counts(),
      health: this.network.health(),
      learnt: [...this.learntByCamera.values()],
      overlaps: this.network.overlaps(),
      solution: this.network.solution(),
      notices: this.notices,
    };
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

  private erase(erased: readonly { hash: string }[]): void {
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

  /** The viewer keeps nobody for longer than the cameras do. */
  private countTooOld(nowSeconds: number): number {
    const keptSinceSeconds = nowSeconds - this.site.retentionDays * SECONDS_PER_DAY;
    let expired = 0;
    for (const heardSeconds of this.firstHeardSeconds.values()) {
      if (heardSeconds >= keptSinceSeconds) break;
      expired++;
    }
    return Math.max(
      expired,
      this.held.observations.size - (this.options.maxObservations ?? MAX_OBSERVATIONS),
    );
  }
}

type Span = Pick<IdentifiedObservation, 'camera' | 'enter' | 'leave'>;

/** Ids alone do not tell: a site that is run again with no store reuses its ids, at other times. */
function isSameObservation(known: IdentifiedObservation | undefined, { enter, leave }: Span): boolean {
  return known !== undefined && enter <= known.leave && leave >= known.enter;
}
