// The live viewer's state, built from the site's public topics.
import type { IdentityEvent } from '../../protocol/identity-event.js';
import type { LearntMessage, ObservationMessage } from '../../protocol/public-messages.js';
import { redact } from '../../protocol/secrets.js';
import type { Site } from '../../protocol/site/site.js';
import type { Status } from '../../protocol/status.js';
import type { Notify } from '../../protocol/notify.js';
import type { SiteListener } from '../../protocol/transport/listen.js';
import { describeLearnt } from '../learnt.js';
import { HeldObservations } from '../held-observations.js';
import type { Learnt, Listening, Notice, Snapshot, IdentifiedObservation, Update } from '../view-data.js';
import { NetworkState } from './network-state.js';
import { Thumbnails } from './thumbnails.js';

const MAX_OBSERVATIONS = 50_000;
const MAX_NOTICES = 100;
const REPEAT_NOTICE_SECONDS = 60;
const MAX_NOTICE_CHARACTERS = 500;
const MAX_ID_CHARACTERS = 512;
/** The year 5000. */
const MAX_SECONDS = 1e11;
const SECONDS_PER_DAY = 86_400;

export interface LiveOptions {
  simulated?: boolean;
  /** Hears each notice, unless it repeats a recent warning. */
  notify?: Notify;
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
  }

  identity(event: IdentityEvent): void {
    const { observation: id, camera, enter, leave, identity, previous, previousCamera, state } = event;
    const known = this.held.observations.get(id);
    const linkIsSound = previousCamera === null || this.cameras.has(previousCamera);
    if (!this.accepts(event, [id, identity, previous ?? '', event.replaces ?? ''], linkIsSound)) return;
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
      joined: (Boolean(event.alongside) && previous === null) || undefined,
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
    this.put({ ...soFar, id, camera, enter, leave: Math.max(leave, enter), open: undefined });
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
    const { name, edges } = this.site;
    return {
      site: { name, simulated: this.options.simulated ?? false, cameras: [...this.cameras], edges },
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
