import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { siteSchemaText } from '../../deploy/site-schema.js';

interface Schema {
  properties?: Record<string, Schema>;
  additionalProperties?: Schema;
  items?: Schema;
  default?: unknown;
  description?: string;
  enum?: string[];
}

const ROOT = join(import.meta.dirname, '../..');
const CODE =
  'agent bench cli deploy doctor evaluation files protocol runner scripts sim test/support viewer'.split(' ');

/** The sections of the page that list each object's keys. */
const SECTIONS: Record<string, string[]> = {
  site: ['Site', 'Site or camera'],
  cameras: ['Camera', 'Site or camera'],
  edges: ['Edge'],
  linking: ['Linking'],
  detector: ['Detector'],
  credentials: ['Login'],
  viewer: ['Login'],
  operator: ['Login'],
  tls: ['TLS'],
  metrics: ['Metrics'],
};

const sections = readFileSync(join(ROOT, 'docs/reference/configuration.md'), 'utf8').split(/^## /m);

/** A section's list items, each written as "- `key` (`default`): meaning". */
function rowsOf(title: string) {
  const text = sections.find((section) => section.startsWith(`${title}\n`)) ?? '';
  const rows = [...text.matchAll(/^- `(\w+)`(?: \((`.*?`)\))?: (.*(?:\n {2}.*)*)/gm)];
  return rows.map(([, key, usual, meaning]) => ({ key, usual, meaning }));
}

function objectsIn(name: string, schema: Schema): [string, Record<string, Schema>][] {
  const { properties } = schema.properties ? schema : (schema.items ?? schema.additionalProperties ?? {});
  if (!properties) return [];
  delete properties.$schema;
  return [[name, properties], ...Object.entries(properties).flatMap(([key, inner]) => objectsIn(key, inner))];
}

test.each(objectsIn('site', JSON.parse(siteSchemaText())))(
  'the page has each key of %s once, with its default and choices',
  (name, properties) => {
    const rows = (SECTIONS[name] ?? []).flatMap(rowsOf);
    expect(rows.map(({ key }) => key).sort()).toEqual(Object.keys(properties).sort());
    for (const { key, usual, meaning } of rows) {
      const { default: value, enum: choices = [], description, properties: inner } = properties[key];
      expect(description, `${key} needs a description, for editors`).toBeTruthy();
      if (value !== undefined && !inner)
        expect(usual, key).toBe(`\`${JSON.stringify(value).replaceAll('"', '')}\``);
      for (const choice of choices) expect(meaning, key).toContain(`\`${choice}\``);
    }
  },
);

test("the page has each of Baton's environment variables once", () => {
  const code = CODE.flatMap((folder) =>
    (readdirSync(join(ROOT, folder), { recursive: true }) as string[])
      .filter((file) => /\.[jt]sx?$/.test(file))
      .map((file) => readFileSync(join(ROOT, folder, file), 'utf8')),
  ).join('\n');
  const used = new Set(code.match(/\bBATON_[A-Z_]+|(?<=process\.env\.)(?!PATH\b)[A-Z_]+/g));
  const listed = rowsOf('Environment variables').map(({ key }) => key);
  expect(used).toContain('BATON_DEBUG');
  expect([...used].filter((name) => !listed.includes(name))).toEqual([]);
  expect(new Set(listed).size).toBe(listed.length);
});
