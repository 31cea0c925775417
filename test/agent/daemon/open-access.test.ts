import { expect, test } from 'vitest';
import { noteOpenAccess } from '../../../agent/daemon/open-access.js';
import { createSite } from '../../../files/load-site.js';

function noticesOf(broker?: string, door = {}) {
  const notices: string[] = [];
  const site = createSite({ name: 's', broker, cameras: { door } });
  noteOpenAccess(site, 'door', (level, text) => notices.push(`${level}: ${text}`));
  return notices.join();
}

test('an agent with no login of its own says who can erase', () => {
  expect(noticesOf('mqtt://broker.example')).toMatch(/^warn: .*whoever can connect.*erase people/);
  expect(noticesOf('mqtt://all:secret@broker.example')).toMatch(/^warn: The cameras share one login/);
  expect(noticesOf('mqtt://127.0.0.1')).toMatch(/^info: .*whoever can connect/);
  expect(noticesOf(undefined, { address: 'mqtt://127.0.0.1:1883' })).toMatch(/^info: .*whoever can connect/);
  expect(noticesOf('mqtt://broker.example', { credentials: { password: 'secret' } })).toBe('');
  expect(noticesOf()).toBe('');
});
