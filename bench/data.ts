import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** A path in the evaluation data, which is not part of the repository. */
export function dataPath(...parts: string[]): string {
  const besideCheckout = fileURLToPath(new URL('../../shared/data', import.meta.url));
  return join(process.env.BATON_DATA ?? besideCheckout, ...parts);
}
