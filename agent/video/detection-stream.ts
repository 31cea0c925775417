// A source of live detections.
import { messageOf } from '../../protocol/input-error.js';
import { redact } from '../../protocol/secrets.js';
import { ArrivalClock } from './arrival-clock.js';
import { EmbeddingReader } from './detection-embeddings.js';
import { listenForDetections } from './detection-inputs.js';
import { DetectionList } from '../detection-list.js';
import { embeddingBytes, type Embeddings } from '../frame.js';
import {
  ASSUMED_FRAMES_PER_SECOND,
  type DetectionMessage,
  fillDetections,
  ownSecondsOf,
  type ParsedMessage,
  parseDetectionMessage,
} from './detection-message.js';
import { STANDARD_INPUT } from './source-settings.js';
import type { Source, SourceContext, SourceSettings } from './source.js';

const MAX_WAITING_FRAMES = 2048;
const MAX_WAITING_BYTES = 32 * 2 ** 20;
const WAKE_MS = 500;
const WARNING_GAP_MS = 10_000;

/** Live detections from another process, stamped on arrival. A bad message is reported and skipped. */
export async function* readDetectionStream(settings: SourceSettings, context: SourceContext): Source {
  const { health, signal } = context;
  const name = settings.address === STANDARD_INPUT ? 'standard input' : settings.address;
  const clock = new ArrivalClock();
  const waiting: { message: DetectionMessage; timeSeconds: number }[] = [];
  let [hasEnded, lastOwnSeconds, heardMs, warnedMs] = [false, NaN, performance.now(), -Infinity];
  let wake = (): void => {};
  const reader = new EmbeddingReader();
  let [waitingBytes, describedMs] = [0, performance.now()];

  const warn = (text: string): void => {
    if (performance.now() - warnedMs < WARNING_GAP_MS) return;
    warnedMs = performance.now();
    context.notice('warn', redact(`${name}: ${text}`));
  };
  /** People are still tracked when their embeddings are bad. */
  const embeddingsOf = (message: ParsedMessage): Embeddings | undefined => {
    // The sender may have been restarted with another model.
    if (performance.now() - describedMs > 1000 * settings.timeoutSeconds) reader.reset();
    try {
      const embeddings = reader.read(message);
      if (embeddings) describedMs = performance.now();
      return embeddings;
    } catch (error) {
      warn(`a frame's embeddings were left out, as ${messageOf(error)}`);
      return undefined;
    }
  };
  const takeOldest = (): (typeof waiting)[number] | undefined => {
    waitingBytes -= embeddingBytes(waiting[0]?.message.embeddings);
    return waiting.shift();
  };
  const arrived: { message: DetectionMessage; stepSeconds: number }[] = [];
  /** Frames that queued while this process was starting or busy come at once. Only the last of them is from now. */
  const stampArrived = (): void => {
    let laterSeconds = arrived.reduce((sum, { stepSeconds }) => sum + stepSeconds, 0);
    for (const { message, stepSeconds } of arrived.splice(0)) {
      laterSeconds -= stepSeconds;
      const timeSeconds = clock.stamp(stepSeconds, Math.min(laterSeconds, process.uptime()));
      waiting.push({ message, timeSeconds });
      waitingBytes += embeddingBytes(message.embeddings);
    }
    while (waiting.length > MAX_WAITING_FRAMES || waitingBytes > MAX_WAITING_BYTES) {
      takeOldest();
      health.framesDropped++;
    }
  };
  const receive = (text: string): void => {
    const message = parseDetectionMessage(text);
    const ownSeconds = ownSecondsOf(message, settings.framesPerSecond) ?? NaN;
    const stepSeconds = ownSeconds - lastOwnSeconds;
    [lastOwnSeconds, heardMs] = [ownSeconds, performance.now()];
    const isSpaced = stepSeconds > 0 && stepSeconds < settings.timeoutSeconds && health.stream !== 'down';
    if (arrived.length === 0) queueMicrotask(stampArrived);
    arrived.push({
      message: { ...message, embeddings: embeddingsOf(message) },
      stepSeconds: isSpaced ? stepSeconds : 0,
    });
  };
  const close = await listenForDetections(settings, {
    message(text) {
      try {
        if (text.trim()) receive(text);
      } catch (error) {
        health.framesDropped++;
        warn(`a frame was skipped, as ${messageOf(error)}`);
      }
      wake();
    },
    error: warn,
    end() {
      hasEnded = true;
      wake();
    },
  });

  const timer = setInterval(() => wake(), WAKE_MS);
  const list = new DetectionList();
  const framesPerSecond = settings.framesPerSecond ?? ASSUMED_FRAMES_PER_SECOND;
  try {
    for (let frameNumber = 1; !signal.aborted && (waiting.length > 0 || !hasEnded);) {
      if (waiting.length === 0) await new Promise<void>((resolve) => (wake = resolve));
      const next = takeOldest();
      if (next) {
        const { message, timeSeconds } = next;
        const size = { widthPx: message.width, heightPx: message.height };
        const detections = fillDetections(message, list);
        yield { frameNumber: frameNumber++, timeSeconds, framesPerSecond, ...size, detections };
      } else if (performance.now() - heardMs > 1000 * settings.timeoutSeconds) {
        if (health.stream !== 'down')
          context.notice('warn', redact(`${name}: no frame for ${settings.timeoutSeconds} s.`));
        health.stream = 'down';
        yield { downAtSeconds: clock.stamp() };
      }
    }
  } finally {
    clearInterval(timer);
    await close();
  }
}
