import type { RecordOf } from '../../protocol/peer-message.js';
import type { Lane } from './lane.js';

export type RoundRecord = RecordOf<'round' | 'moves'>;

/** A lane, and the way to its other end. Records arrive in order, each once. */
export interface Partner {
  readonly lane: Lane;
  /** On a recording: records for rounds that this camera has not finished. */
  readonly inbox: RoundRecord[];
  send(record: RoundRecord): void;
}
