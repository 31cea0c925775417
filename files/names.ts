// The rules for the names of sites and cameras, and for the ids of observations and people.
import { InputError } from '../protocol/input-error.js';
import { quote } from './errors.js';

const MAX_NAME_BYTES = 100;
const MAX_ID_CHARACTERS = 256;

/** One spelling for names that look the same: an accent can be one character or two. */
export function tidyName(name: string): string {
  return name.trim().normalize('NFC');
}

/** Why `name` cannot name a site or a camera, if it cannot. Both become a topic level and a file name. */
export function nameProblem(name: string): string | undefined {
  if (name === '') return 'it is empty';
  const reserved = /[/\\+#]/.exec(name);
  if (reserved) return `${reserved[0]} has a meaning of its own in a topic or a path`;
  if (/[\p{Cc}\p{Cs}\p{Noncharacter_Code_Point}\u2028\u2029]/u.test(name))
    return 'it holds a control character';
  if (name.startsWith('.')) return 'a leading dot has a meaning of its own in a path';
  if (name === '__proto__') return 'it is reserved';
  if (Buffer.byteLength(name) > MAX_NAME_BYTES) return `it is over ${MAX_NAME_BYTES} bytes long`;
  return undefined;
}

/** An observation's or a person's id. Any one line of text will do. */
export function readId(text: string, name: string): string {
  const id = tidyName(text);
  if (id === '') throw new InputError(`${name} is empty. Fill it in, or remove the row.`);
  if (id.length > MAX_ID_CHARACTERS || /[\p{Cc}\p{Cs}]/u.test(id)) {
    throw new InputError(`${name} is ${quote(id)}. Use one line of at most ${MAX_ID_CHARACTERS} characters.`);
  }
  return id;
}

/** An order that is the same in every locale. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}
