import { scoreIdentity, type Agreement, type IdentityScores } from './identity.js';

/** What is lost by having to keep identities across cameras (Ristani's thesis, section 3.2.3). */
export interface HandoverDifficulty {
  /** How many more IDFP and IDFN there are across cameras than with each camera matched alone. */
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
  // Only rounding could make a difference negative.
  const drop = (name: keyof IdentityScores): number => Math.max(0, alone[name] - across[name]);
  return {
    // Equation 3.12: E_M - E_S.
    errors: Math.max(0, across.IDFP + across.IDFN - alone.IDFP - alone.IDFN),
    IDF1: drop('IDF1'),
    IDP: drop('IDP'),
    IDR: drop('IDR'),
  };
}
