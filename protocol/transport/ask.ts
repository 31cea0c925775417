// Puts questions to a site's cameras, through its shared broker or at each camera of its mesh.
import { randomBytes } from 'node:crypto';
import { EventEmitter, once } from 'node:events';
import type { z } from 'zod';
import { messageOf } from '../input-error.js';
import { isTooDeep } from '../nesting.js';
import { decodeJson, encodeJson, learntMessageSchema } from '../public-messages.js';
import {
  type HistoryPage,
  historyPageSchema,
  type HistoryQuestion,
  type Question,
  type Reply,
  replySchema,
} from '../questions.js';
import type { Site } from '../site/site.js';
import { type Status, statusSchema } from '../status.js';
import { answerFilter, askTopic, everyCameraFilter, type Role, topicLevel } from '../topics.js';
import { RefusedError } from './connection.js';
import { parseEndpoint } from './endpoint.js';
import { certifiedName, readLogin, roleAccount } from './logins.js';
import { dial, type MqttConnection } from './mqtt.js';
import { meshAddress, networkMode } from './network-mode.js';

/** A little over the time between two statuses, for a broker that retains none. */
const STATUS_WAIT_MS = 6000;
const ANSWER_WAIT_MS = 15_000;
/** An answer may be lost, so a question that changes nothing is repeated this often. */
const REPEAT_MS = 3000;
/** A camera rewrites its whole store before it answers. */
const FORGET_WAIT_MS = 600_000;
const MAX_REFUSAL_CHARACTERS = 500;

/** Its methods reject with the reason why that camera gave no answer. */
export class SiteAsker {
  /** What each camera has learnt, as far as it has been heard. */
  readonly learnt = new Map<string, unknown>();
  private readonly client = randomBytes(8).toString('hex');
  private readonly connections = new Map<string, MqttConnection>();
  private readonly statuses = new Map<string, Status>();
  /** Emits the topic level of a camera whose status has come. */
  private readonly heard = new EventEmitter().setMaxListeners(0);
  private readonly waiting = new Map<
    number,
    { camera: string; settle(reply: Omit<Reply, 'version' | 'serial'>): void }
  >();
  private readonly closing = new AbortController();
  private serial = 0;

  /** It dials only `cameras`. */
  constructor(
    private readonly site: Site,
    private readonly role: Role,
    cameras = Object.keys(site.cameras),
  ) {
    const login = readLogin(site, roleAccount(site, role));
    if (networkMode(site) === 'broker') {
      const connection = dial(parseEndpoint(site.broker!, 'broker'), { login, mayRefuse: true });
      this.listenOn(connection, cameras);
      return;
    }
    for (const [camera, address] of cameras.map((name) => [name, meshAddress(site, name)] as const))
      this.listenOn(
        dial(address, { login, label: address.url, certifiedName: certifiedName(site, camera) }),
        [camera],
      );
  }

  /** Resolves once the camera is known to be online, and new enough to answer. */
  async reach(camera: string): Promise<void> {
    await this.connections.get(camera)!.firstAttempt();
    if (!this.statuses.has(camera)) {
      const giveUp = new AbortController();
      const timer = setTimeout(() => giveUp.abort(), STATUS_WAIT_MS).unref();
      await once(this.heard, `status/${camera}`, { signal: giveUp.signal }).catch(() => {});
      clearTimeout(timer);
    }
    const status = this.statuses.get(camera);
    if (!status)
      throw new Error(
        'It has not been heard. Check that its agent runs, and that this login may read its status.',
      );
    if (status.state === 'offline') throw new Error(`It is offline (${status.reason}).`);
    if (!status.answers)
      throw new Error('It is too old to answer, or is not run by `baton agent`. Upgrade it.');
  }

  async *history(camera: string, question: HistoryQuestion): AsyncGenerator<HistoryPage> {
    await this.reach(camera);
    let after: HistoryPage['next'];
    do {
      const page = await this.ask(camera, { ...question, after }, historyPageSchema);
      if (after && JSON.stringify(page.next) === JSON.stringify(after))
        throw new Error('Its pages do not advance.');
      yield page;
      after = page.next;
    } while (after);
  }

  async ask<Answer>(camera: string, question: Question, schema: z.ZodType<Answer>): Promise<Answer> {
    this.closing.signal.throwIfAborted();
    const serial = ++this.serial;
    const payload = encodeJson({ version: 1, client: this.client, serial, question });
    const timers: NodeJS.Timeout[] = [];
    const { answer, refusal } = await new Promise<Omit<Reply, 'version' | 'serial'>>((settle) => {
      this.waiting.set(serial, { camera, settle });
      const isRepeated = question.kind !== 'forget';
      const send = (): void =>
        void this.connections
          .get(camera)!
          .publish(askTopic(this.site.name, this.role, camera), payload, { confirm: true })
          .catch((error) => {
            if (error instanceof RefusedError)
              settle({ refusal: `The broker's rules do not let this login ask as the ${this.role}.` });
            else if (!isRepeated) settle({ refusal: messageOf(error) });
          });
      send();
      if (isRepeated) timers.push(setInterval(send, REPEAT_MS));
      const refusal =
        'It did not answer. If the site was deployed by an older Baton, deploy again and install the new access rules.';
      timers.push(setTimeout(() => settle({ refusal }), isRepeated ? ANSWER_WAIT_MS : FORGET_WAIT_MS));
    });
    timers.forEach(clearTimeout);
    this.waiting.delete(serial);
    if (refusal !== undefined)
      throw new Error(refusal.replace(/\p{Cc}/gu, ' ').slice(0, MAX_REFUSAL_CHARACTERS));
    const checked = schema.safeParse(answer);
    if (!checked.success) throw new Error('Its answer cannot be read.');
    return checked.data;
  }

  async close(): Promise<void> {
    this.closing.abort();
    for (const { settle } of this.waiting.values()) settle({ refusal: 'The question was withdrawn.' });
    await Promise.all([...new Set(this.connections.values())].map((connection) => connection.close()));
  }

  /** A connection is believed only about the cameras that it serves. */
  private listenOn(connection: MqttConnection, cameras: readonly string[]): void {
    const { name } = this.site;
    const byLevel = new Map(cameras.map((camera) => [topicLevel(camera), camera]));
    const on = (filter: string, hear: (camera: string, payload: Uint8Array) => void): void =>
      void connection.subscribe(filter, (topic, payload) => {
        const camera = byLevel.get(topic.split('/')[2]);
        if (camera !== undefined) hear(camera, payload);
      });
    for (const camera of cameras) this.connections.set(camera, connection);
    on(everyCameraFilter(name, 'learnt'), (camera, payload) => {
      const learnt = decodeJson(payload, learntMessageSchema)?.learnt;
      if (learnt) this.learnt.set(camera, learnt);
    });
    on(everyCameraFilter(name, 'status'), (camera, payload) => {
      const status = decodeJson(payload, statusSchema);
      if (!status) return;
      const restarted = status.instance !== (this.statuses.get(camera) ?? status).instance;
      this.statuses.set(camera, status);
      this.heard.emit(`status/${camera}`);
      if (status.state === 'offline' || restarted)
        this.abandon([camera], 'It went offline before it had answered.');
    });
    on(answerFilter(name, this.role, this.client), (camera, payload) => {
      const reply = decodeReply(payload);
      const asked = reply && this.waiting.get(reply.serial);
      if (asked?.camera === camera) asked.settle(reply!);
    });
    connection.onLoss(() => this.abandon(cameras, 'The connection was lost before it had answered.'));
  }

  private abandon(cameras: readonly string[], refusal: string): void {
    for (const { camera, settle } of this.waiting.values()) if (cameras.includes(camera)) settle({ refusal });
  }
}

/** A page is mostly descriptors, so its depth is checked far sooner after parsing than in its text. */
function decodeReply({ buffer, byteOffset, length }: Uint8Array): Reply | undefined {
  try {
    const value: unknown = JSON.parse(Buffer.from(buffer, byteOffset, length).toString());
    return isTooDeep(value) ? undefined : replySchema.parse(value);
  } catch {
    return undefined;
  }
}
