import { hashText, Random } from '../../math/random.js';

/** A random stream of its own for each list of parts. Changing the spelling of a part changes every world. */
export function randomFor(...parts: (string | number)[]): Random {
  return new Random(hashText(parts.join('/')));
}
