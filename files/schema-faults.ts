// Turns the issues that zod finds into sentences for the user.
import type { z } from 'zod';
import { quote, quoteSome } from './errors.js';
import { isAmbiguousNumber } from './numbers.js';
import { keysAllowedAt } from './schema-keys.js';
import { closest, didYouMean } from './spelling.js';
import type { KeyPath } from './syntax.js';

type Issue = z.core.$ZodIssue;

export interface Fault {
  keys: KeyPath;
  text: string;
}

const KINDS: Record<string, string> = {
  string: 'text',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  tuple: 'a list',
  object: 'keys and values',
  record: 'keys and values',
};

export function valueAt(root: unknown, keys: KeyPath): unknown {
  return keys.reduce((value, key) => (value as Record<PropertyKey, unknown> | undefined)?.[key], root);
}

/** Replaces a union's issue by those of the one branch that has the value's type, if there is one. */
export function withoutUnions(issues: readonly Issue[]): Issue[] {
  return issues.flatMap((issue) => {
    if (issue.code !== 'invalid_union') return [issue];
    const fitting = issue.errors.filter((branch) =>
      branch.every(
        ({ code, path }) => path.length > 0 || (code !== 'invalid_type' && code !== 'invalid_value'),
      ),
    );
    if (fitting.length !== 1) return [issue];
    return withoutUnions(fitting[0].map((inner) => ({ ...inner, path: [...issue.path, ...inner.path] })));
  });
}

/** What a schema found, in a user's words. Values are quoted only where they cannot be secrets. */
export function describeIssues(issues: readonly Issue[], root: unknown, schema: z.ZodType): Fault[] {
  const suggested = new Set<string>();
  const faults = issues.flatMap((issue): Fault[] => {
    if (issue.code !== 'unrecognized_keys') {
      return [{ keys: issue.path, text: describe(issue, valueAt(root, issue.path)) }];
    }
    const allowed = keysAllowedAt(schema, issue.path);
    return issue.keys.slice(0, 20).map((key) => {
      const meant = closest(key, allowed) ?? allowed.find((name) => key.length > 3 && name.startsWith(key));
      if (meant) suggested.add(formatKeys([...issue.path, meant]));
      let advice = meant ? `Did you mean ${quote(meant)}?` : `The keys here are: ${allowed.join(', ')}.`;
      if (/^\d+$/.test(key)) advice = 'Inside { } a comma ends a value, so write decimals with a point.';
      return { keys: [...issue.path, key], text: `unknown key. ${advice}` };
    });
  });
  // A misspelt key is also reported as missing, so that second fault is dropped.
  return faults.filter(({ keys }) => valueAt(root, keys) !== undefined || !suggested.has(formatKeys(keys)));
}

/** Such as `edges[0].between`. */
export function formatKeys(keys: KeyPath): string {
  const parts = keys.map((key) => {
    if (typeof key === 'number') return `[${key}]`;
    return `.${/^[\p{L}\p{N}_$-]{1,60}$/u.test(String(key)) ? String(key) : quote(String(key))}`;
  });
  return parts.join('').replace(/^\./, '');
}

function describe(issue: Issue, value: unknown): string {
  if (issue.code === 'invalid_type') {
    const kind = KINDS[issue.expected] ?? issue.expected;
    if (value === undefined) return `missing. Add it, as ${kind}.`;
    if (issue.expected === 'number' && typeof value === 'string' && isAmbiguousNumber(value)) {
      return `${quote(value)} could be a fraction or a whole number. Write decimals with a point.`;
    }
    return `expected ${kind}, but found ${kindOf(value)}.`;
  }
  if (issue.code === 'invalid_value') {
    const choices = issue.values.map(String);
    if (issue.path.at(-1) === 'version' && typeof value === 'number') {
      return `this Baton reads version ${choices.join(' or ')}, not ${value}. Update Baton, or make the file again.`;
    }
    const hint = typeof value === 'string' ? didYouMean(value, choices) : '';
    return `must be ${choices.length > 1 ? 'one of ' : ''}${quoteSome(choices, 20)}.${hint}`;
  }
  if (issue.code === 'invalid_key') return describe(issue.issues[0], issue.path.at(-1));
  return /[.?]$/.test(issue.message) ? issue.message : `${issue.message}.`;
}

function kindOf(value: unknown): string {
  if (value === null) return 'nothing';
  if (typeof value === 'number' || typeof value === 'boolean') return String(value);
  return KINDS[Array.isArray(value) ? 'array' : typeof value] ?? typeof value;
}
