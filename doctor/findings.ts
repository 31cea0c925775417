// A finding is the outcome of one check. Its `mend` tells the user how to put a fault right.
import { InputError, messageOf } from '../protocol/input-error.js';
import { redact } from '../protocol/secrets.js';

export type CheckName =
  | 'site'
  | 'credentials'
  | 'broker'
  | 'agent'
  | 'clock'
  | 'ffmpeg'
  | 'stream'
  | 'certificate'
  | 'model'
  | 'overlap'
  | 'speed';

/** What a check measured, for programs. */
export type Figures = Record<string, string | number>;

export interface Finding {
  check: CheckName;
  camera?: string;
  status: 'ok' | 'skip' | 'warn' | 'fail';
  message: string;
  /** Every warning and failure has one. */
  mend?: string;
  figures?: Figures;
}

/** Where one check writes what it found. No secret, and no control character from a server, gets past it. */
export class Notes {
  constructor(
    private readonly add: (finding: Finding) => void,
    private readonly check: CheckName = 'site',
    private readonly camera?: string,
  ) {}

  on(check: CheckName, camera?: string): Notes {
    return new Notes(this.add, check, camera);
  }

  ok(message: string, figures?: Figures): void {
    this.write('ok', message, undefined, figures);
  }

  skip(message: string): void {
    this.write('skip', message);
  }

  warn(message: string, mend: string, figures?: Figures): void {
    this.write('warn', message, mend, figures);
  }

  fail(message: string, mend: string): void {
    this.write('fail', message, mend);
  }

  /** If `step` throws, notes a failure and returns undefined. An input error's own last sentence replaces `mend`. */
  async attempt<Result>(step: () => Result | Promise<Result>, mend: string): Promise<Result | undefined> {
    try {
      return await step();
    } catch (error) {
      const parts = error instanceof InputError ? splitOffMend(error.message) : undefined;
      this.fail(...(parts ?? [messageOf(error), mend]));
      return undefined;
    }
  }

  private write(status: Finding['status'], message: string, mend?: string, figures?: Figures): void {
    const { check, camera } = this;
    this.add({ check, camera, status, message: plain(message), mend: mend && plain(mend), figures });
  }
}

/** Baton's messages give the cause and then, in a last sentence, the mend. */
export function splitOffMend(text: string): [message: string, mend: string] | undefined {
  const [, message, mend] = /^(.*\.) ([A-Z].*)$/s.exec(text) ?? [];
  return mend === undefined ? undefined : [message, mend];
}

function plain(text: string): string {
  return redact(text).replace(/\p{Cc}+/gu, ' ');
}
