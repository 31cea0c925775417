// Builds the error messages about files, which name the place, the cause and what to do.
import { InputError, messageOf } from '../protocol/input-error.js';
import { redact } from '../protocol/secrets.js';

const LONGEST_QUOTE = 60;

const FILE_PROBLEMS: Record<string, string> = {
  ENOENT: 'there is no such file or folder. Check the path.',
  EISDIR: 'this is a folder. Name a file.',
  ENOTDIR: 'a file is in the way of a folder on this path. Check the path.',
  EEXIST: 'a file is in the way of a folder on this path. Check the path.',
  EACCES: 'permission denied. Check its owner and mode.',
  EPERM: 'permission denied. Check its owner and mode.',
  EROFS: 'the file system is read-only. Choose another place.',
  ENAMETOOLONG: 'the name is too long. Choose a shorter one.',
  ELOOP: 'its symbolic links form a loop. Check the path.',
};

export function lineError(path: string, line: number, problem: string): InputError {
  return new InputError(`${path}, line ${line}: ${problem}`);
}

/** A system error in words. A full or failing disk is not the input's fault, so it stays a plain error. */
export function fileError(path: string, error: unknown): Error {
  if (error instanceof InputError) return error;
  const problem = FILE_PROBLEMS[(error as NodeJS.ErrnoException).code ?? ''];
  return problem ? new InputError(`${path}: ${problem}`) : new Error(`${path}: ${messageOf(error)}`);
}

/** A user's text, fit for a message: short, with no secrets and no control characters. */
export function quote(text: string): string {
  const safe = redact(text.slice(0, 1000));
  return JSON.stringify(safe.length > LONGEST_QUOTE ? `${safe.slice(0, LONGEST_QUOTE)}...` : safe);
}

/** A few of `names`, quoted. */
export function quoteSome(names: readonly string[], most = 8): string {
  const shown = names.slice(0, most).map(quote).join(', ');
  return names.length > most ? `${shown} and ${names.length - most} more` : shown;
}
