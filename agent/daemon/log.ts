import { destination, type Logger, pino, stdTimeFunctions } from 'pino';
import { redact } from '../../protocol/secrets.js';
import type { Notify } from '../../protocol/notify.js';

/** An agent's log: JSON lines on standard error. */
export function createLog(site: string, camera: string): Logger {
  const stream = destination({ fd: 2, sync: true });
  // A log that cannot be written, as on a full disk, must not stop the agent.
  stream.on('error', () => {});
  return pino(
    {
      base: { site, camera },
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
    },
    stream,
  );
}

export function notifyTo(log: Logger): Notify {
  return (level, text) => log[level](redact(text));
}
