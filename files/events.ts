// Writes and reads events.jsonl, a replay's identity events.
import { z } from 'zod';
import { identityEventSchema, type TimedEvent } from '../protocol/identity-event.js';
import { decodeJson } from '../protocol/public-messages.js';
import { lineError } from './errors.js';
import { filledLines, readText } from './text.js';

export const EVENTS_FILE = 'events.jsonl';

const timedEventSchema = identityEventSchema.extend({ time: z.number() });

export function* eventLines(events: Iterable<TimedEvent>): Generator<string> {
  for (const event of events) yield `${JSON.stringify(event)}\n`;
}

export function readEvents(path: string): TimedEvent[] {
  return Array.from(filledLines(readText(path)), ({ content, line }) => {
    const event = decodeJson(Buffer.from(content), timedEventSchema);
    if (!event) throw lineError(path, line, 'this is no identity event. Run the replay again.');
    return event;
  });
}
