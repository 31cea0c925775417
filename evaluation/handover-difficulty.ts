import { scoreIdentity, type Agreement, type IdentityScores } from './identity.js';

/** What is lost by having to keep identities across cameras (Ristani's thesis, section 3.2.3). */
export interface HandoverDifficulty {
  /** The added IDFP and IDFN: equation 3.12. */
  errors: number;
  /** Each score with every camera matched alone, less the same score across cameras. */
  IDF1: number;
  IDP: number;
  IDR: number;
}

export function scoreHandoverDifficulty(
  across: IdentityScores,
  cameras: readonly Agreement[],
): HandoverDifficulty {
  const alone = scoreIdentity(cameras);
  // Never negative but for rounding.
  const drop = (name: keyof IdentityScores): number => Math.max(0, alone[name] - across[name]);
  return {
    errors: Math.max(0, across.IDFP + across.IDFN - alone.IDFP - alone.IDFN),
    IDF1: drop('IDF1'),
    IDP: drop('IDP'),
    IDR: drop('IDR'),
  };
}
