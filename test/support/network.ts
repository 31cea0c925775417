import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished, type TestContext, vi } from 'vitest';
import { createAuthority, issueCertificate } from '../../deploy/certificates.js';
import type { Connection } from '../../protocol/transport/connection.js';
import { startMosquitto } from './mosquitto.js';
import { needProgram } from './needs.js';

export const bytes = (text: string) => Buffer.from(text);

/** Generous, since it only runs out when the test has failed. */
export const eventually = <T>(check: () => T | Promise<T>, timeout = 60_000) =>
  vi.waitFor(check, { timeout, interval: 10 });

export function closedAfterTest<T extends { close(): unknown }>(thing: T) {
  onTestFinished(async () => void (await thing.close()));
  return thing;
}

export async function mosquittoForTest(context: TestContext, settings?: string[]) {
  needProgram(context, 'mosquitto', 'mosquitto');
  const broker = await startMosquitto(settings);
  onTestFinished(broker.stop);
  return broker;
}

/** The payloads that arrive, as text. */
export async function heardOn(connection: Connection, filter: string) {
  const heard: string[] = [];
  await connection.subscribe(filter, (_topic, payload) => heard.push(Buffer.from(payload).toString()));
  return heard;
}

export function noticeLog() {
  const lines: string[] = [];
  return {
    notify: (level: string, text: string) => void lines.push(`${level}: ${text}`),
    text: () => lines.join('\n'),
  };
}

/** Writes ca.pem, and NAME.pem and NAME.key for each name, valid for 127.0.0.1. */
export async function writeCertificates(folder: string, names: string[]) {
  const authority = await createAuthority('test site');
  writeFileSync(join(folder, 'ca.pem'), authority.certificate);
  for (const name of names) {
    const { certificate, key } = await issueCertificate(authority, { name, hosts: ['127.0.0.1'] });
    writeFileSync(join(folder, `${name}.pem`), certificate);
    writeFileSync(join(folder, `${name}.key`), key);
  }
}
