/** The user's input is at fault. The message names the file, the line or key, and what to do. Exit status 2. */
export class InputError extends Error {
  override readonly name = 'InputError';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
