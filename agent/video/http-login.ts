// Answers a camera's request for a login: Basic, or Digest as in RFC 7616. RTSP asks in the same way.
import { createHash, randomBytes } from 'node:crypto';

const HASHES: Record<string, string> = { MD5: 'md5', 'SHA-256': 'sha256', 'SHA-512-256': 'sha512-256' };

export interface Challenge {
  /** In lower case, as are the parameters' names. */
  scheme: string;
  parameters: Record<string, string | undefined>;
}

/** Reads WWW-Authenticate headers that have been joined with commas. */
export function parseChallenges(header: string): Challenge[] {
  const challenges: Challenge[] = [];
  for (const [, name, quoted, bare] of header.matchAll(
    /([\w-]+)(?:\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s,]*)))?/g,
  )) {
    const value = quoted?.replace(/\\(.)/g, '$1') ?? bare;
    if (value === undefined) challenges.push({ scheme: name.toLowerCase(), parameters: {} });
    else if (challenges.length > 0) challenges.at(-1)!.parameters[name.toLowerCase()] = value;
  }
  return challenges;
}

/** MD5, SHA-256 and so on. */
export const hashNameOf = ({ parameters }: Challenge): string =>
  (parameters.algorithm ?? 'MD5').toUpperCase().replace(/-SESS$/, '');

/** Digest comes first, since Basic shows the password to the network. */
export function chooseChallenge(challenges: Challenge[]): Challenge | undefined {
  return (
    challenges.find((one) => one.scheme === 'digest' && Object.hasOwn(HASHES, hashNameOf(one))) ??
    challenges.find(({ scheme }) => scheme === 'basic')
  );
}

/** The Authorization header of a GET. `use` counts the requests that have answered this challenge, from 1. */
export function answerChallenge(
  challenge: Challenge,
  { username = '', password = '' }: { username?: string; password?: string },
  uri: string,
  use: number,
): string {
  if (challenge.scheme === 'basic')
    return `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}`;
  const { realm = '', nonce = '', qop, opaque, algorithm } = challenge.parameters;
  // Node gives and takes a header's bytes as Latin-1.
  const [user, secret] = [username, password].map((text) => Buffer.from(text).toString('latin1'));
  const hash = (...parts: string[]): string =>
    createHash(HASHES[hashNameOf(challenge)]).update(parts.join(':'), 'latin1').digest('hex');
  const [count, cnonce] = [use.toString(16).padStart(8, '0'), randomBytes(8).toString('hex')];
  const plainKey = hash(user, realm, secret);
  const key = /-sess$/i.test(algorithm ?? '') ? hash(plainKey, nonce, cnonce) : plainKey;
  const response = hash(key, nonce, ...(qop ? [count, cnonce, 'auth'] : []), hash('GET', uri));
  const fields = Object.entries({
    username: user,
    realm,
    nonce,
    uri,
    response,
    opaque,
    cnonce: qop && cnonce,
  })
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${name}="${value!.replace(/["\\]/g, '\\$&')}"`);
  if (algorithm) fields.push(`algorithm=${algorithm}`);
  if (qop) fields.push('qop=auth', `nc=${count}`);
  return `Digest ${fields.join(', ')}`;
}
