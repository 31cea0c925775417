// Finds which keys a schema allows at a place, so that a misspelt one can be matched to them.
import { z } from 'zod';
import type { KeyPath } from './syntax.js';

type JsonSchema = z.core.JSONSchema.JSONSchema;

const descriptions = new WeakMap<z.ZodType, JsonSchema>();

/** The keys that `schema` allows in the object at `keys`. */
export function keysAllowedAt(schema: z.ZodType, keys: KeyPath): string[] {
  let description = descriptions.get(schema);
  if (!description) {
    description = z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' });
    descriptions.set(schema, description);
  }
  let choices = choicesOf(description);
  for (const key of keys) choices = choices.flatMap((choice) => choicesOf(childOf(choice, key)));
  return [...new Set(choices.flatMap((choice) => Object.keys(choice.properties ?? {})))];
}

function childOf(schema: JsonSchema, key: PropertyKey): unknown {
  if (typeof key === 'number') return schema.prefixItems?.[key] ?? schema.items;
  const { properties = {} } = schema;
  return Object.hasOwn(properties, key) ? properties[key as string] : schema.additionalProperties;
}

function choicesOf(schema: unknown): JsonSchema[] {
  if (typeof schema !== 'object' || schema === null) return [];
  const { anyOf = [], oneOf = [], allOf = [] } = schema as JsonSchema;
  return [schema as JsonSchema, ...[...anyOf, ...oneOf, ...allOf].flatMap(choicesOf)];
}
