// Finds which of a detector's classes are people, from the class names in its metadata.
import { parse } from 'yaml';
import { z } from 'zod';
import { PERSON_CLASS_NAME } from '../../files/class-list.js';
import { quote, quoteSome } from '../../files/errors.js';
import { InputError } from '../../protocol/input-error.js';

/** Ultralytics writes the first. */
const NAME_KEYS = ['names', 'class_names', 'classes', 'labels', 'id2label'];
/** What exporters write when they were given no names. */
const PLACEHOLDER = /^(class|label|item|object)?[ _-]?\d*$/;

const nameSchema = z.union([z.string(), z.number()]).transform(String);
const namesSchema = z.union([z.array(nameSchema), z.record(z.string().regex(/^\d+$/), nameSchema)]);

/** Python's dictionaries and lists, and JSON's, are all YAML. Some exporters write a name on each line. */
function parseNames(text: string): unknown {
  try {
    return /^[[{]/.test(text) ? parse(text, { logLevel: 'error' }) : text.split(/[,\n]/);
  } catch {
    return undefined;
  }
}

function classNamesIn(metadata: Map<string, string>): [index: number, name: string][] {
  const names = parseNames(NAME_KEYS.map((key) => metadata.get(key)?.trim()).find(Boolean) ?? '');
  // A lone number is how many classes there are, and reads as a placeholder.
  return Object.entries(namesSchema.safeParse(names).data ?? []).map(([index, name]) => [
    Number(index),
    name,
  ]);
}

/** The classes to report. One that the user has `chosen` is obeyed. With no names to go by, it is class 0. */
export function personClassesOf(
  path: string,
  metadata: Map<string, string>,
  chosen: number | undefined,
  warn?: (text: string) => void,
): number[] {
  const names = classNamesIn(metadata);
  const matching = (pattern: RegExp): number[] =>
    names.filter(([, name]) => pattern.test(name.trim().toLowerCase())).map(([index]) => index);
  const people = matching(PERSON_CLASS_NAME);
  if (chosen !== undefined) {
    const name = new Map(names).get(chosen);
    if (name !== undefined && people.length > 0 && !people.includes(chosen))
      warn?.(
        `${path}: its class ${chosen} is ${quote(name)}, and people are class ${people[0]}. Leave the person's class unset.`,
      );
    return [chosen];
  }
  if (people.length > 0) return people;
  if (matching(PLACEHOLDER).length === names.length) return [0];
  const known = quoteSome(names.map(([, name]) => name));
  const text = `${path}: no class is named as a person: it has ${known}. If one is, give its index as detector.personClass or --person-class.`;
  if (names.length > 1) throw new InputError(text);
  warn?.(text);
  return [0];
}
