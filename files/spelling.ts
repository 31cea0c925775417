// Suggests the key or the name that a user probably meant.
import { distance } from 'fastest-levenshtein';
import { quote } from './errors.js';

/** What is left of a key when case, spaces, `_`, `.` and `-` do not count. */
export function plainKey(key: string): string {
  return key.toLowerCase().replace(/[\s_.-]/g, '');
}

/** The one of `known` that `word` is most likely a misspelling of. */
export function closest(word: string, known: Iterable<string>): string | undefined {
  const plain = plainKey(word.slice(0, 200));
  const sortedLetters = [...plain].sort().join('');
  let best: string | undefined;
  let least = Infinity;
  for (const candidate of known) {
    const other = plainKey(candidate);
    let edits = distance(plain, other);
    // Two letters swapped count as one edit.
    if (edits === 2 && sortedLetters === [...other].sort().join('')) edits = 1;
    // Otherwise any one letter would count as a misspelling of any other.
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
