import { createHash } from 'node:crypto';

const MAX_LETTERS = 32;

/** A name fit for a unit, a container, a path and a login. Different names give different slugs. */
export function slugOf(name: string): string {
  const plain = name
    .normalize('NFD')
    .replace(/\p{Mark}/gu, '')
    .toLowerCase()
    .replace(/[^a-z\d]+/g, '-')
    .slice(0, MAX_LETTERS)
    .replace(/^-|-$/g, '');
  if (plain === name) return plain;
  const digest = createHash('sha256').update(name).digest('hex').slice(0, 8);
  return plain === '' ? digest : `${plain}-${digest}`;
}
