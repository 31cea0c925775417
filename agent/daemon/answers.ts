// Answers the questions of `export`, `forget` and the live page, one at a time, in the gaps that linking leaves.
import { messageOf } from '../../protocol/input-error.js';
import { decodeJson, encodeJson } from '../../protocol/public-messages.js';
import {
  type HistoryPage,
  type HistoryQuestion,
  questionSchema,
  type Reply,
  type Request,
  requestSchema,
} from '../../protocol/questions.js';
import { answerTopic, askTopic, type Role, ROLES } from '../../protocol/topics.js';
import type { Connection } from '../../protocol/transport/connection.js';

/** For each role. Any more are dropped, and asked again. */
const MAX_WAITING = 32;
const MAX_REQUEST_BYTES = 8192;
/** After an answer it rests for as long as that took, up to this. */
const LONGEST_REST_MS = 1000;

export interface Answerer {
  history(question: HistoryQuestion): HistoryPage;
  /** Returns the number of observations erased. */
  forget(identity: string): number;
}

/** The topic says who is asking, since the access rules guard it. */
export class Answers {
  private readonly waiting: Record<Role, Request[]> = { operator: [], viewer: [] };
  private timer?: NodeJS.Timeout;
  private stopped = false;

  constructor(
    private readonly connection: Connection,
    private readonly site: string,
    private readonly camera: string,
    private readonly answerer: Answerer,
  ) {}

  async listen(): Promise<void> {
    for (const role of ROLES) {
      await this.connection.subscribe(askTopic(this.site, role, this.camera), (_topic, payload, retained) => {
        // A retained question would be put again at every connect.
        if (retained || payload.length > MAX_REQUEST_BYTES || this.waiting[role].length >= MAX_WAITING)
          return;
        const request = decodeJson(payload, requestSchema);
        if (!request || this.stopped) return;
        this.waiting[role].push(request);
        this.timer ??= setTimeout(() => this.answerNext());
      });
    }
  }

  stop(): void {
    this.stopped = true;
    clearTimeout(this.timer);
  }

  private answerNext(): void {
    this.timer = undefined;
    const role = this.waiting.operator.length > 0 ? 'operator' : 'viewer';
    const request = this.waiting[role].shift();
    if (!request) return;
    const startedMs = performance.now();
    const reply: Reply = { version: 1, serial: request.serial };
    try {
      reply.answer = this.answer(role, request.question);
    } catch (error) {
      reply.refusal = messageOf(error);
    }
    const topic = answerTopic(this.site, this.camera, role, request.client);
    // The asker notices if it gets none.
    this.connection.publish(topic, encodeJson(reply), { confirm: true }).catch(() => {});
    this.timer = setTimeout(
      () => this.answerNext(),
      Math.min(performance.now() - startedMs, LONGEST_REST_MS),
    );
  }

  private answer(role: Role, asked: unknown): unknown {
    const question = questionSchema.safeParse(asked).data;
    if (!question) throw new Error('It does not know this question. Upgrade it.');
    if (question.kind === 'ping') return {};
    if (question.kind === 'history')
      return this.answerer.history({ ...question, descriptors: question.descriptors && role === 'operator' });
    if (role !== 'operator') throw new Error('Only the operator may ask that.');
    return { erased: this.answerer.forget(question.identity) };
  }
}
