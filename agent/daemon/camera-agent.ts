// One camera's agent, which joins its parts together. An observation passes through them in this order:
//
//   CameraSource    video, a stream or a recording gives the observation
//   PeerDriver      hands it to the peer, with the time and the neighbours' messages
//   StoredPeer      the peer decides its identity, and the Journal stores that
//   Publisher       publishes the provisional identity at once
//   FinalDelivery   publishes the final identity from the store, until the broker has it
import { setTimeout as sleep } from 'node:timers/promises';
import { createCostModel } from '../../coordinator-free/create-cost-model.js';
import type { Peer } from '../../coordinator-free/peer/peer.js';
import type { PeerOutput } from '../../coordinator-free/peer/types.js';
import { floorOf } from '../../files/floor-points.js';
import { overlapOptionsOf } from '../../files/overlap-options.js';
import type { SiteModel } from '../../protocol/site-model.js';
import type { IdentityEvent } from '../../protocol/identity-event.js';
import type { Observation } from '../../protocol/observation.js';
import type { Site } from '../../protocol/site/site.js';
import type { Topology } from '../../protocol/site/topology.js';
import type { OfflineStatus, OnlineStatus } from '../../protocol/status.js';
import { publicTopic } from '../../protocol/topics.js';
import type { Notify } from '../../protocol/notify.js';
import type { Connection } from '../../protocol/transport/connection.js';
import { steadySeconds } from '../steady-time.js';
import type { Store } from '../store/store.js';
import type { CameraFeed, FeedListener } from '../vision/camera-feed.js';
import { Answers } from './answers.js';
import { CameraHistory } from './camera-history.js';
import { type CameraSource, IDLE_FEED } from './camera-source.js';
import { announceToHomeAssistant } from './discovery.js';
import { FinalDelivery, type EventSender } from './final-delivery.js';
import { PeerDriver } from './peer-driver.js';
import { Presence } from './presence.js';
import { Publisher } from './publisher.js';
import type { MessageRate } from './rate-limit.js';
import { StoredPeer } from './stored-peer.js';
import { StatusCounters } from './status-counters.js';

/** How long a stopping agent goes on delivering its final events. */
const LAST_DELIVERY_MS = 2000;

/** Is told what the agent sees and decides, and cannot affect it. */
export interface AgentListener extends Partial<Pick<FeedListener, 'boxes'>> {
  /** Once it has ended, and is stored. */
  observation?(observation: Observation): void;
  identity?(event: IdentityEvent): void;
}

export interface AgentOptions {
  site: Site;
  camera: string;
  topology: Topology;
  model?: SiteModel;
  mode: 'batch' | 'online';
  source: CameraSource;
  store: Store;
  connection: Connection;
  /** Tells this process from another with the same camera name. The connection's last will carries it too. */
  instance: string;
  rate?: MessageRate;
  /** Limits how fast stored final events are sent. By default there is no limit. */
  finalsPerSecond?: number;
  /** Online only: it answers `export`, `forget` and the live page. */
  answers?: boolean;
  notify: Notify;
  listener?: AgentListener;
}

/** Call `join`, `run` and `close` in turn. */
export class CameraAgent {
  feedHealth = IDLE_FEED;
  private readonly storedPeer: StoredPeer;
  private readonly driver: PeerDriver<StoredPeer>;
  private readonly delivery: FinalDelivery;
  private readonly presence: Presence;
  private readonly publisher: Publisher;
  private readonly counters = new StatusCounters();
  private readonly startedAtMs = performance.now();
  private readonly answers?: Answers;
  private readonly history?: CameraHistory;
  private feed?: CameraFeed;
  private feedStopped = false;
  private closed = false;

  constructor(private readonly options: AgentOptions) {
    const { site, camera, topology, model, mode, source, store, connection, instance, notify } = options;
    const { name, linking, retentionDays } = site;
    const neighbours = topology.neighbours(camera);
    this.storedPeer = new StoredPeer({
      ...{ camera, neighbours, linking, mode, store, retentionDays, notify },
      createCosts: (learnt) => createCostModel({ camera, topology, linking, model, learnt }),
      overlapOptions: (learnt) => overlapOptionsOf(site, camera, topology, model, learnt),
      live: source.file === null,
      start: {
        monotonicSeconds: performance.now() / 1000,
        steadySeconds: steadySeconds(),
        wallSeconds: Date.now() / 1000,
      },
    });
    this.driver = new PeerDriver(this.storedPeer, connection, {
      ...{ site: name, camera, neighbours, rate: options.rate, notify },
      subscribesOnce: topology.triesInTurn,
      onOutput: (output) => this.publishOutput(output),
    });
    const sender = senderOf(connection, publicTopic(name, camera, 'identity'));
    const delivery = (this.delivery = new FinalDelivery(store, sender, {
      finalsPerSecond: options.finalsPerSecond,
      notify,
      wake: () => this.driver.input(),
    }));
    const { floor } = site.cameras[camera];
    this.publisher = new Publisher(connection, name, camera, notify, floor && floorOf(floor));
    this.presence = new Presence(connection, {
      ...{ topic: publicTopic(name, camera, 'status'), camera, instance, delivery, notify },
      status: () => this.status(),
    });
    if (!options.answers) return;
    const { storedPeer, driver, presence } = this;
    this.history = new CameraHistory({ store, storedPeer, driver, presence, notify });
    this.answers = new Answers(connection, name, camera, this.history);
  }

  get peer(): Peer {
    return this.storedPeer.peer;
  }

  get connected(): boolean {
    return this.options.connection.connected;
  }

  /** Announces itself and listens to the neighbours. Rejects if an agent with this name is already there. */
  async join(): Promise<void> {
    await this.presence.enter();
    await this.driver.listen();
    await this.answers?.listen();
    const { connection, site, camera, notify } = this.options;
    await announceToHomeAssistant(connection, site, camera, notify);
    this.publisher.learnt(this.peer.learnt());
    connection.onConnect(() => {
      this.repeatFinalsSoon();
      this.publisher.learnt(this.peer.learnt());
      this.driver.input(() => this.presence.announce());
    });
  }

  /** Sends the stored final events again shortly, for subscribers that connect later than this agent. */
  repeatFinalsSoon(): void {
    this.delivery.noteConnect(performance.now());
  }

  /**
   * Resolves when the source has ended, every link is final and the broker has taken them all, or on `close`.
   * Unless `waitsIfRefused`, a broker that refuses them is not waited for.
   */
  async run(waitsIfRefused: boolean): Promise<void> {
    const { delivery } = this;
    this.driver.start();
    await Promise.all([this.readSource(), this.driver.finished]);
    if (!this.connected && !this.closed) {
      this.options.notify(
        'warn',
        `Every link is final. Waiting for the broker, to deliver ${delivery.undelivered} events.`,
      );
    }
    while (!this.closed && (!delivery.idle || delivery.repeatIsDue)) {
      this.driver.throwIfFailed();
      const isUnconfirmed = delivery.state !== 'confirmed';
      if (isUnconfirmed && !waitsIfRefused) return;
      await this.awaitDelivery(this.connected && !isUnconfirmed ? 5 : 250);
    }
  }

  /** Treats the source as ended here and now, so that `run` goes on to make everything final. */
  async endSource(): Promise<void> {
    await this.feed?.stop();
  }

  /** Ends the observations of the people in view, and stores them. What is not final is taken up at the next start. */
  async close(reason: OfflineStatus['reason']): Promise<void> {
    const { connection, store } = this.options;
    this.feedStopped = true;
    this.answers?.stop();
    await this.feed?.stop().catch(() => {});
    this.driver.flush();
    const deadlineMs = performance.now() + LAST_DELIVERY_MS;
    const isSending = (): boolean => this.feed !== undefined && this.connected && !this.delivery.idle;
    while (reason !== 'failed' && isSending() && performance.now() < deadlineMs) await this.awaitDelivery(5);
    this.closed = true;
    this.driver.stop();
    await this.presence.leave(reason);
    await connection.close();
    try {
      if (reason === 'failed') return;
      this.driver.throwIfFailed();
      if (!this.delivery.repeatIsDue) this.delivery.clearTaken();
    } finally {
      store.close();
    }
  }

  status(): OnlineStatus {
    const { camera, instance, store } = this.options;
    return {
      version: 1,
      camera,
      instance,
      state: 'online',
      time: Date.now() / 1000,
      uptimeSeconds: Math.round(performance.now() - this.startedAtMs) / 1000,
      duplicate: this.presence.duplicate,
      feed: this.feedHealth,
      ...this.counters.figures(this.peer.health(), this.peer.groupingResult(), this.driver.messagesOverRate),
      undelivered: this.delivery.undelivered,
      delivery: this.delivery.state,
      clockSteps: this.storedPeer.clockSteps,
      answers: this.answers && true,
      erased: this.history?.erased,
      storeBytes: store.sizeBytes(),
      memoryBytes: process.memoryUsage.rss(),
    };
  }

  private async awaitDelivery(ms: number): Promise<void> {
    if (this.connected && this.delivery.needsEcho) this.presence.announce();
    await sleep(ms);
  }

  private async readSource(): Promise<void> {
    const resumption = this.storedPeer.takeResumption();
    if (resumption) {
      this.feed = this.options.source.start(resumption, this.feedListener());
      await this.feed.ended;
    }
    if (this.feedStopped) return;
    this.feedHealth = { ...this.feedHealth, stream: 'ended', peopleInView: 0 };
    this.driver.input((peer) => peer.endSource());
  }

  private feedListener(): FeedListener {
    const { site, camera, listener, notify } = this.options;
    return {
      observation: (seen, inView) => this.driver.input((peer) => peer.observe(seen, inView)),
      boxes: (id, rows) => listener?.boxes?.(id, rows),
      thumbnail: (id, jpeg) => {
        if (site.cameras[camera].thumbnails && !this.storedPeer.openTracks.isErased(id))
          this.publisher.thumbnail(id, jpeg);
      },
      progress: (seconds, health) => {
        if (health.stream !== this.feedHealth.stream || health.fault !== this.feedHealth.fault)
          this.presence.noteChange();
        if (site.homeAssistant && countsOf(health) !== countsOf(this.feedHealth)) this.presence.noteChange();
        this.feedHealth = health;
        // A feed reports Infinity when it ends, but also when it is only stopped. `readSource` tells the two apart.
        if (Number.isFinite(seconds)) this.driver.input((peer) => peer.advance(seconds));
      },
      notice: notify,
    };
  }

  /** Publishes the peer's output, which has just been stored. It also runs at every tick, so it drives the timers. */
  private publishOutput(output: PeerOutput): void {
    this.storedPeer.mayHaveBeenHeard ||= this.connected;
    for (const observation of output.ended) {
      this.publisher.observation(observation);
      this.options.listener?.observation?.(observation);
    }
    for (const event of output.events) {
      if (event.state === 'final') this.delivery.noteNewEntries();
      else this.publisher.provisional(event);
      this.counters.note(event);
      this.options.listener?.identity?.(event);
    }
    if (output.learnt !== undefined) this.publisher.learnt(output.learnt);
    const nowMs = performance.now();
    this.delivery.poll(nowMs);
    this.presence.poll(nowMs);
  }
}

function countsOf({ peopleInView, peopleInZones = {} }: OnlineStatus['feed']): string {
  return [peopleInView, ...Object.values(peopleInZones)].join();
}

function senderOf(connection: Connection, topic: string): EventSender {
  return {
    get connected() {
      return connection.connected;
    },
    get reportsRefusals() {
      return connection.reportsRefusals;
    },
    send(events, done) {
      const sent = events.map((json) => connection.publish(topic, Buffer.from(json), { confirm: true }));
      Promise.all(sent).then(() => done(), done);
    },
  };
}
