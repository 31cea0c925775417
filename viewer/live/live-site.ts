// The live viewer's state, built from the site's public topics.
import { isDeepStrictEqual } from 'node:util';
import type { IdentityEvent } from '../../protocol/identity-event.js';
import type { LearntMessage, ObservationMessage } from '../../protocol/public-messages.js';
import type { HistoryRow } from '../../protocol/questions.js';
import { redact } from '../../protocol/secrets.js';
import type { Site } from '../../protocol/site/site.js';
import type { OnlineStatus, Status } from '../../protocol/status.js';
import type { Notify } from '../../protocol/notify.js';
import type { SiteListener } from '../../protocol/transport/listen.js';
import { adjacentIn, describeLearnt } from '../learnt.js';
import { placesOfSite } from '../places.js';
import type { Learnt, Listening, Notice, SiteLayout, Snapshot, Update } from '../view-data.js';
import { LiveObservations } from './live-observations.js';
import { NetworkState } from './network-state.js';

export const MAX_OBSERVATIONS = 50_000;
const MAX_NOTICES = 100;
const REPEAT_NOTICE_SECONDS = 60;
const MAX_NOTICE_CHARACTERS = 500;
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
  private readonly observations: LiveObservations;
  private readonly network: NetworkState;
  private readonly learntByCamera = new Map<string, Learnt>();
  private readonly changedLearnt = new Map<string, Learnt>();
  /** On a site that lists no edges: the cameras that each has discovered an edge to. */
  private readonly adjacentByCamera = new Map<string, string[]>();
  private edgesChanged = false;
  /** What each camera's status says that it has erased. */
  private readonly erasedBy = new Map<
    string,
    { instance: string; erased: NonNullable<OnlineStatus['erased']> }
  >();
  private notices: Notice[] = [];
  private sentNotices = this.notices;
  private listening: Listening;

  constructor(
    private readonly site: Site,
    private readonly options: LiveOptions = {},
  ) {
    this.cameras = new Set(Object.keys(site.cameras));
    this.clock = options.clock ?? (() => Date.now() / 1000);
    this.observations = new LiveObservations(this.cameras, this.clock, (level, text) =>
      this.notice(level, text),
    );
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
    this.observations.erase(erased.filter(({ serial }) => serial > knownSerial));
  }

  past(rowsByCamera: ReadonlyMap<string, readonly HistoryRow[]>): void {
    this.observations.past(rowsByCamera);
    // A row may have been read just before it was erased.
    this.observations.erase([...this.erasedBy.values()].flatMap(({ erased }) => erased));
  }

  identity(event: IdentityEvent): void {
    this.observations.identity(event);
  }

  observation(message: ObservationMessage): void {
    this.observations.observation(message);
  }

  learnt({ camera, learnt }: LearntMessage): void {
    this.network.hearLearnt(camera, learnt);
    if (this.site.edges.length === 0) {
      const adjacent = adjacentIn(camera, learnt, this.cameras);
      this.edgesChanged ||= !isDeepStrictEqual(adjacent, this.adjacentByCamera.get(camera) ?? []);
      this.adjacentByCamera.set(camera, adjacent);
    }
    const described = describeLearnt(camera, learnt, this.cameras);
    if (!described) return;
    this.learntByCamera.set(camera, described);
    this.changedLearnt.set(camera, described);
  }

  thumbnail(camera: string, observationId: string, jpeg: Uint8Array): void {
    if (this.site.cameras[camera].thumbnails) this.observations.thumbnail(camera, observationId, jpeg);
    else this.notice('warn', `Ignoring pictures from "${camera}": its thumbnails are off in the site file.`);
  }

  notice(level: Notice['level'], fullText: string): void {
    const text = redact(fullText).slice(0, MAX_NOTICE_CHARACTERS);
    const last = this.notices.find((notice) => notice.text === text)?.atSeconds ?? -Infinity;
    if (level === 'info' || this.clock() - last >= REPEAT_NOTICE_SECONDS) this.options.notify?.(level, text);
    const others = this.notices.filter((notice) => notice.text !== text);
    this.notices = [...others.slice(1 - MAX_NOTICES), { level, text, atSeconds: this.clock() }];
  }

  thumbnailOf(observation: string): Uint8Array | undefined {
    return this.observations.thumbnailOf(observation);
  }

  takeRearranged(): boolean {
    const { edgesChanged } = this;
    this.edgesChanged = false;
    return this.observations.takeRearranged() || edgesChanged;
  }

  /** Call it often: this is also when old observations are forgotten. */
  takeUpdate(connected: boolean): Update {
    const nowSeconds = this.clock();
    this.listening = { ...this.listening, connected, nowSeconds };
    // The viewer keeps nobody for longer than the cameras do.
    const keptSinceSeconds = nowSeconds - this.site.retentionDays * SECONDS_PER_DAY;
    const update: Update = {
      listening: this.listening,
      ...this.observations.takeChanges(keptSinceSeconds, this.options.maxObservations ?? MAX_OBSERVATIONS),
      learnt: [...this.changedLearnt.values()],
      notices: this.notices === this.sentNotices ? undefined : this.notices,
      ...this.network.takeChanges(nowSeconds, connected),
    };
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
        edges: edges.length > 0 ? edges : this.discoveredEdges(),
        ...placesOfSite(this.site),
      },
      listening: this.listening,
      ...this.observations.snapshot(),
      health: this.network.health(),
      learnt: [...this.learntByCamera.values()],
      overlaps: this.network.overlaps(),
      solution: this.network.solution(),
      notices: this.notices,
    };
  }

  /** An edge counts if either of its cameras has found it. */
  private discoveredEdges(): SiteLayout['edges'] {
    const pairs = [...this.adjacentByCamera].flatMap(([camera, adjacent]) =>
      adjacent.map((other) => JSON.stringify([camera, other].sort())),
    );
    return [...new Set(pairs)].sort().map((pair) => ({ between: JSON.parse(pair) as [string, string] }));
  }
}
