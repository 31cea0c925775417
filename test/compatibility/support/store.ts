import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import Database from 'libsql';
import type { IdentityEvent } from '../../../index.js';

export interface Row {
  id: string;
  identity: string;
  previous: string | null;
  successor: string | null;
  final: number;
  [column: string]: unknown;
}

/** Queries a copy of a stopped agent's store, since SQLite would fold the log into the original. */
export function query<Result>(state: string, sql: string) {
  const copy = mkdtempSync(join(tmpdir(), 'baton-store-'));
  try {
    cpSync(state, copy, { recursive: true });
    const database = new Database(join(copy, 'baton.db'));
    const rows = database.prepare(sql).all() as object[];
    database.close();
    const plain = (value: unknown) =>
      value instanceof ArrayBuffer || value instanceof Uint8Array
        ? Buffer.from(value as Uint8Array).toString('base64')
        : value;
    return rows.map((row) =>
      Object.fromEntries(Object.entries(row).map(([key, value]) => [key, plain(value)])),
    ) as Result[];
  } finally {
    rmSync(copy, { recursive: true });
  }
}

export const storedRows = (state: string) => query<Row>(state, 'SELECT * FROM observations');

export const storedOutbox = (state: string): IdentityEvent[] =>
  query<{ json: string }>(state, 'SELECT json FROM outbox').map(({ json }) => JSON.parse(json));

export const storedLearning = (state: string) =>
  query<{ json: string }>(state, "SELECT json FROM facts WHERE name = 'learnt'").map(({ json }) =>
    JSON.parse(json),
  )[0];
