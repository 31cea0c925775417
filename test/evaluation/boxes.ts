import { expect } from 'vitest';
import type { MotRow } from '../../files/mot.js';

/**
 * Boxes written as text. Each string is one place in the image and each character one frame: a digit
 * is the id of a 10 by 10 box there, and a dot is none.
 */
export function boxes(...places: string[]): MotRow[] {
  return places.flatMap((frames, place) =>
    [...frames].flatMap((id, i) =>
      id === '.' ? [] : [{ frame: i + 1, id: Number(id), left: 100 * place, top: 0, width: 10, height: 10 }],
    ),
  );
}

/** For `toMatchObject`, to nine decimals. */
export function about(scores: Record<string, number>) {
  return Object.fromEntries(Object.entries(scores).map(([name, value]) => [name, expect.closeTo(value, 9)]));
}
