import { distance } from 'fastest-levenshtein';
import { quote } from './errors.js';

/** What is left of a key when case, spaces, `_`, `.` and `-` do not count. */
export function plainKey(key: string): string {
  return key.toLowerCase().replace(/[\s_.-]/g, '');
}

/** The one of `known` that `word` is most likely a slip for. */
export function closest(word: string, known: Iterable<string>): string | undefined {
  const plain = plainKey(word.slice(0, 200));
  const sortedLetters = [...plain].sort().join('');
  let best: string | undefined;
  let least = Infinity;
  for (const candidate of known) {
    const other = plainKey(candidate);
    let edits = distance(plain, other);
    if (edits === 2 && sortedLetters === [...other].sort().join('')) edits = 1;
    // Otherwise any letter would be a slip for any other.
    if (edits >= Math.max(plain.length, other.length)) continue;
    if (edits < least && edits <= Math.min(3, Math.max(1, Math.floor(other.length / 3)))) {
      best = candidate;
      least = edits;
    }
  }
  return best;
}

/** ` Did you mean "x"?`, or nothing. */
export function didYouMean(word: string, known: Iterable<string>): string {
  const suggestion = closest(word, known);
  return suggestion === undefined ? '' : ` Did you mean ${quote(suggestion)}?`;
}
