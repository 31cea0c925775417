// The site file's JSON Schema, with which editors complete and check it.
import { z } from 'zod';
import { siteSchema } from '../protocol/site/site.js';

export const SCHEMA_FILE = 'baton-site.schema.json';

/** In draft 7, the newest that every editor knows. */
export function siteSchemaText(): string {
  const { $schema, properties, ...rest } = z.toJSONSchema(siteSchema, { io: 'input', target: 'draft-7' });
  const ownKey = { $schema: { type: 'string', description: 'Where an editor finds this schema.' } };
  const schema = { $schema, title: 'Baton site', ...rest, properties: { ...ownKey, ...properties } };
  return `${JSON.stringify(schema, null, 2)}\n`;
}
