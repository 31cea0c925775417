import { expect, test } from 'vitest';
import { expandVariables, redact } from '../../protocol/secrets.js';
import { refusal } from '../support/files.js';

test('a variable is expanded, and then hidden however it is spelt', () => {
  const LOGIN = 'admin:p@ss "word"';
  expect(expandVariables('rtsp://${LOGIN}@cam', 'east', { LOGIN })).toBe(`rtsp://${LOGIN}@cam`);
  for (const echo of [LOGIN, 'p@ss "word"', encodeURIComponent(LOGIN), JSON.stringify(LOGIN).slice(1, -1)]) {
    expect(redact(`refused ${echo}.`)).toBe('refused ${LOGIN}.');
  }
});

test('a short value is hidden only where it stands alone', () => {
  expandVariables('${PIN}', 'east', { PIN: '4711' });
  expect(redact('pin 4711, frame 147110')).toBe('pin ${PIN}, frame 147110');
});

test.each([
  ['rtsp://me:a@b/c@cam/live failed', 'rtsp://***@cam/live failed'],
  ['http://cam/v?user=me&password=abc&size=2', 'http://cam/v?user=me&password=***&size=2'],
  ['http://cam/v?t=0123456789abcdef01', 'http://cam/v?t=***'],
  ['mqtt://broker:1883 is down', 'mqtt://broker:1883 is down'],
])('%s is logged as %s', (text, logged) => {
  expect(redact(text)).toBe(logged);
});

test('a variable that is not set, or not a name, is refused', () => {
  expect(refusal(() => expandVariables('${ABSENT}', 'east', {}))).toMatch(/^east: .*ABSENT is not set/);
  expect(refusal(() => expandVariables('${a b}', 'east', {}))).toMatch(/letters, digits and _/);
});
