import type { RecordOf } from '../../protocol/peer-message.js';
import type { CommonLinks } from './common-links.js';

export type RoundRecord = RecordOf<'round' | 'partOfRound'>;

/** As much of a neighbour as the solver's rounds need. Records arrive in order, each once. */
export interface RoundNeighbour {
  readonly commonLinks: CommonLinks;
  /** In batch mode: records for rounds that this camera has not finished. */
  readonly inbox: RoundRecord[];
  send(record: RoundRecord): void;
}
