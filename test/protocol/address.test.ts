import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { sourceSettingsOf } from '../../agent/video/source-settings.js';
import { parseAddress } from '../../protocol/address.js';
import { redact } from '../../protocol/secrets.js';
import { createSite } from '../../files/load-site.js';
import { parseEndpoint } from '../../protocol/transport/endpoint.js';
import { meshAddress } from '../../protocol/transport/network-mode.js';
import { refusal } from '../support/files.js';

afterEach(() => void vi.unstubAllEnvs());

const siteWith = (camera: object) => createSite({ name: 'test', cameras: { door: camera } });
const addressOf = (camera: object) => sourceSettingsOf(siteWith(camera), 'door').address;

/** What a standard reader of URLs makes of the address that Baton would open. */
function opened(camera: object) {
  const shown = addressOf(camera);
  const { hostname, username, password, pathname, search } = new URL(shown);
  const login = { username: decodeURIComponent(username), password: decodeURIComponent(password) };
  return { host: hostname.replace(/^\[|\]$/g, ''), ...login, rest: pathname + search, shown };
}

const dialled = (endpoint: ReturnType<typeof parseEndpoint>) => ({
  ...endpoint,
  rest: '',
  shown: endpoint.url,
});

const KINDS = [
  { scheme: 'rtsp', rest: '/live', read: (source: string) => opened({ source }) },
  { scheme: 'https', rest: '/video.cgi?size=2', read: (source: string) => opened({ source }) },
  { scheme: 'mqtt', rest: '/boxes/door', read: (detections: string) => opened({ detections }) },
  { scheme: 'mqtt', rest: '', read: (broker: string) => dialled(parseEndpoint(broker, 'broker')) },
  {
    scheme: 'mqtts',
    rest: '',
    read: (address: string) => dialled(meshAddress(siteWith({ address }), 'door')),
  },
];

/** Each gives the setting, and the value of its variable. */
const FORMS: ((scheme: string, login: [string, string], place: string) => [string, string])[] = [
  (scheme, [user, password], place) => [`${scheme}://${user}:\${SECRET}@${place}`, password],
  (scheme, login, place) => [`${scheme}://\${SECRET}@${place}`, login.join(':')],
  (scheme, login, place) => ['${SECRET}', `${scheme}://${login.join(':')}@${place}`],
  (scheme, login, place) => [`${scheme}://${login.join(':')}@${place}`, ''],
];

const WORDS = ['Kx9', 'Tqz', 'Zw7q', 'Qv.Jy', '4711', 'ñÜ門'];
const SYMBOLS = [...'@@@///??##::%%+&=!"$\'()*,.;<>[\\]^_`{|}~- \t', '😀'];
const passwords = fc
  .array(fc.oneof(fc.constantFrom(...WORDS), fc.constantFrom(...SYMBOLS)), { minLength: 1, maxLength: 12 })
  .map((parts) => parts.join(''));

test('a password arrives as typed or as encoded, from every place, and no part of it is shown', () => {
  const cases = fc.record({
    kind: fc.constantFrom(...KINDS),
    form: fc.constantFrom(...FORMS),
    host: fc.constantFrom('127.0.0.1', '::1', 'cam', 'east.example'),
    port: fc.constantFrom('', ':8554'),
    username: fc.constantFrom('admin', 'ann@site.example'),
    password: passwords,
    isEncoded: fc.boolean(),
  });
  const seen: { shown: string; password: string }[] = [];
  const property = fc.property(cases, ({ kind, form, host, port, username, password, isEncoded }) => {
    const typed = isEncoded ? encodeURIComponent(password) : password;
    const place = `${host.includes(':') ? `[${host}]` : host}${port}${kind.rest}`;
    const [setting, value] = form(kind.scheme, [username, typed], place);
    // In the site file itself, these two characters begin a variable.
    fc.pre(value !== '' || !typed.includes('${'));
    vi.stubEnv('SECRET', value);
    const { shown, ...read } = kind.read(setting);
    expect(read).toMatchObject({ host, username, password, rest: kind.rest });
    seen.push({ shown, password });
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
  // Afterwards, since `redact` is slow when it has just learnt one more of so many secrets.
  const parts = RegExp(WORDS.map(encodeURIComponent).join('|'));
  for (const { shown, password } of seen) {
    expect(redact(`${shown}: refused`)).not.toMatch(parts);
    if (password.length >= 4) expect(redact(`it said ${password} twice`)).not.toContain(password);
  }
});

test.each([
  ['a%23b', 'a#b'],
  ['p@ss%2fw', 'p@ss/w'],
  ['100%25', '100%'],
  ['50%off%40x', '50%off@x'],
  ['%70%61%73%73', 'pass'],
  ['a+b', 'a+b'],
  ['a%23b#c', 'a%23b#c'],
  ['ab%41cd', 'ab%41cd'],
  ['save%10now', 'save%10now'],
  ['up%beat', 'up%beat'],
])('the password written %s is %s', (written, password) => {
  expect(opened({ source: `rtsp://admin:${written}@cam/live` }).password).toBe(password);
});

test("a lone % shows that a broker's password is not encoded", () => {
  expect(parseEndpoint('mqtt://me:50%off%40x@hub', 'broker').password).toBe('50%off%40x');
});

test.each([
  'rtsp://cam/live@main',
  'rtsp://cam.example:554/live@main/1',
  'rtsp://10.0.0.5:554/live@10.0.0.6',
  'rtsp://me:pw@10.0.0.5/live@main/1',
  'rtsp://me:pw@cam.example/live@main',
  'https://me:pw@cdn.example/i/door_1@12345/master.m3u8',
  'http://me:pw@cam/video?user=ann@site.example',
  'http://hub:1984/stream.mp4?src=rtsp://me:pw@10.0.0.6/live',
  'rtsp://me@[fe80::1%eth0]:554/live',
  'rtsp://me:@cam_2/live',
])('%s is opened as written', (source) => {
  expect(addressOf({ source })).toBe(source);
});

test('a password in a variable is never taken for the host, whatever follows', () => {
  vi.stubEnv('SECRET', 'a@10.0.0.9/b');
  expect(opened({ source: 'rtsp://me:${SECRET}@cam/live@main' })).toMatchObject({
    host: 'cam',
    password: 'a@10.0.0.9/b',
  });
});

test('a password in a query is escaped if it would end the value', () => {
  vi.stubEnv('SECRET', 'Kx9&Tq#z +7');
  const address = addressOf({ source: 'http://cam/v?user=me&pwd=${SECRET}&size=2' });
  expect([...new URL(address).searchParams.values()]).toEqual(['me', 'Kx9&Tq#z +7', '2']);
  expect(redact(address)).not.toMatch(/Kx9|Tq/);
});

test('no part of a password in a path or a query is taken for the host', () => {
  const cases = fc.record({
    login: fc.constantFrom('', 'me:pw@'),
    host: fc.constantFrom('127.0.0.1', 'cam', 'east.example'),
    port: fc.constantFrom('', ':8554'),
    path: fc.constantFrom('/v?user=me&pwd=', '/user=me&password=', '/user=me_password=', '/v?token='),
    isVariable: fc.boolean(),
    password: passwords.map((tail) => `Kx9@Tqz${tail}`).filter((password) => !password.includes('${')),
  });
  const property = fc.property(cases, ({ login, host, port, path, isVariable, password }) => {
    vi.stubEnv('SECRET', password);
    const address = addressOf({
      source: `rtsp://${login}${host}${port}${path}${isVariable ? '${SECRET}' : password}`,
    });
    expect(new URL(address).hostname).toBe(host);
    // The address is read once more on its way to ffmpeg.
    expect(parseAddress(address, 'source').host).toBe(host);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test.each([
  'rtsp://admin:Hu5kq',
  'rtps://admin:Hu5kq "Jr8m@cam/live',
  'rtsp:/admin:Hu5kq/Jr8m@cam/live',
  'admin:Hu5kq/Jr8m@cam/live',
  'rtsp://admin:Hu5kq@cam/Jr8m@main',
  `rtsp://admin:${'Hu5kq@'.repeat(1000)}cam/live`,
])('a typo in an address is refused without its password (%#)', (source) => {
  expect(refusal(() => addressOf({ source }))).not.toMatch(/Hu5kq|Jr8m/);
});
