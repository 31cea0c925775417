// Hashes and checks the passwords of a mesh.
import { pbkdf2, pbkdf2Sync, randomBytes, timingSafeEqual } from 'node:crypto';
import { promisify } from 'node:util';
import { PASSWORD_HASH_PATTERN } from '../site/network-settings.js';

const HASH_BYTES = 64;
/** Mosquitto reads no other length. */
const SALT_BYTES = 12;

/** In Mosquitto's own form, so one hash serves a mesh and a Mosquitto password file. */
export function hashPassword(password: string, iterations = 10_000): string {
  const salt = randomBytes(SALT_BYTES);
  const hash = pbkdf2Sync(password, salt, iterations, HASH_BYTES, 'sha512');
  return `$7$${iterations}$${salt.toString('base64')}$${hash.toString('base64')}`;
}

export async function passwordMatches(password: Uint8Array, passwordHash: string): Promise<boolean> {
  const parts = PASSWORD_HASH_PATTERN.exec(passwordHash);
  if (!parts) return false;
  const salt = Buffer.from(parts[2], 'base64');
  const given = await promisify(pbkdf2)(password, salt, Number(parts[1]), HASH_BYTES, 'sha512');
  const expected = Buffer.from(parts[3], 'base64');
  return expected.length === HASH_BYTES && timingSafeEqual(given, expected);
}
