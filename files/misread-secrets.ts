// Detects an unquoted password that YAML has read as syntax, so that no error message quotes a part of it.
import { type Document, isAlias, isScalar, type Pair, type YAMLMap } from 'yaml';

const SECRET_KEY = /^(password|token)$/i;

/** The usual messages quote what YAML made of a line, which here would be part of a password. */
export const MISREAD_SECRET =
  'YAML cannot read this as written. Check the indentation, and put single quotes around a password or an address.';

export const mayHoldSecret = (line: string): boolean => /(password|token)["']?\s*:|:\/\/.*:.*@/i.test(line);

const textOf = (node: unknown): string => (isScalar(node) ? String(node.value ?? '') : '');

/** The offset of a key whose password YAML has taken for an alias, an anchor, a tag or several keys. */
export function findMisreadSecret({ items }: YAMLMap, tree: Document): number | undefined {
  const isMisread = ({ key, value }: Pair, index: number): boolean => {
    const isSecret = SECRET_KEY.test(textOf(key));
    if (isAlias(value)) return isSecret && value.resolve(tree) === undefined;
    if (!isScalar(value)) return false;
    if (isSecret && textOf(value) === '' && (value.anchor ?? value.tag)) return true;
    // Inside { } a comma ends a value, and the rest becomes keys with no value.
    if (items[index + 1]?.value !== null) return false;
    return (
      isSecret || (textOf(value).includes('://') && items.some((pair) => textOf(pair.key).includes('@')))
    );
  };
  const key = items.find(isMisread)?.key;
  return isScalar(key) ? key.range?.[0] : undefined;
}
