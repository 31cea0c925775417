import type { Build } from '../support/build.js';
import type { Entry, Surface } from './surface.js';

interface Schema {
  type?: string | string[];
  anyOf?: Schema[];
  oneOf?: Schema[];
  enum?: unknown[];
  const?: unknown;
  default?: unknown;
  required?: string[];
  properties?: Record<string, Schema>;
  additionalProperties?: Schema | boolean;
  items?: Schema | Schema[];
  [limit: string]: unknown;
}

const formsOf = (schema: Schema): Schema[] =>
  (schema.anyOf ?? schema.oneOf)?.flatMap(formsOf) ??
  [schema.type ?? []].flat().map((type) => ({ ...schema, type }));

function limitsOf(form: Schema): Entry {
  const first = (...keys: string[]) => keys.map((key) => form[key]).find((limit) => limit !== undefined);
  const demands = [
    ...(form.required ?? []),
    ...(form.type === 'integer' ? ['a whole number'] : []),
    ...['exclusiveMinimum', 'exclusiveMaximum', 'multipleOf', 'format'].flatMap((key) =>
      key in form ? `${key} ${form[key]}` : [],
    ),
    // Whether one pattern is wider than another cannot be told, so the stored site files try them.
    ...('pattern' in form ? ['a pattern'] : []),
  ];
  return {
    accepts: form.enum ?? ('const' in form ? [form.const] : undefined),
    demands: demands.length > 0 ? demands : undefined,
    least: first('minimum', 'exclusiveMinimum', 'minLength', 'minItems') as number | undefined,
    most: first('maximum', 'exclusiveMaximum', 'maxLength', 'maxItems') as number | undefined,
  };
}

export function schemaSurface(schema: Schema, name = 'site', surface: Surface = {}) {
  for (const form of formsOf(schema)) {
    const key = `${name} as ${form.type === 'integer' ? 'number' : form.type}`;
    const [entry, other] = [limitsOf(form), surface[key]];
    // Where a key has two forms of one type, such as a list of words and any word, both count.
    if (other) entry.accepts = other.accepts && entry.accepts && [...other.accepts, ...entry.accepts];
    surface[key] = { ...(other ?? entry), accepts: entry.accepts };
    if (schema.default !== undefined) surface[key].fixed = { default: schema.default };
    for (const [inner, value] of Object.entries(form.properties ?? {}))
      schemaSurface(value, `${name}.${inner}`, surface);
    if (typeof form.additionalProperties === 'object')
      schemaSurface(form.additionalProperties, `${name}.NAME`, surface);
    if (Array.isArray(form.items))
      form.items.forEach((item, at) => schemaSurface(item, `${name}[${at}]`, surface));
    else if (form.items) schemaSurface(form.items, `${name}[]`, surface);
  }
  return surface;
}

/** Every key of the site file, from the schema that editors get. */
export async function siteKeySurface(build: Build) {
  return schemaSurface(JSON.parse(await build.start(['init', '--schema']).done()));
}
