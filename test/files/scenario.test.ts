import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { readScenario } from '../../files/load-scenario.js';
import { fileOf, refusal } from '../support/files.js';

const SMALL = {
  cameras: { gate: { entrance: true }, hall: {} },
  edges: [{ between: ['gate', 'hall'], travelSeconds: 20 }],
  walkers: { residents: 2 },
};
const edge = (first: string, second: string) => ({ between: [first, second], travelSeconds: 20 });
const crash = { camera: 'hall', fromSeconds: 10, untilSeconds: 20 };
const spokes = Array.from({ length: 17 }, (_, i) => `spoke${i}`);
const inLobby = { halls: { lobby: {} }, cameras: { ...SMALL.cameras, a: { hall: 'lobby' } } };
const named = (names: string[]) => Object.fromEntries(names.map((name) => [name, {}]));

test('a file as people save it reads as a clean one does', () => {
  const clean = readScenario(
    fileOf('a.json', JSON.stringify({ ...SMALL, cameras: { 1: {}, Café: {} }, edges: [edge('1', 'Café')] })),
  );
  const lines = [
    'cameras:',
    '  1:',
    '  Cafe\u0301:',
    'edges:',
    '  - { between: [1, Café], travel_seconds: "20" }',
  ];
  const saved = `\ufeff${[...lines, 'Walkers: { residents: 2 }', 'network:'].join('\r\n')}`;
  expect(readScenario(fileOf('b.yaml', saved))).toEqual(clean);
});

test.each([
  [{ cameras: {} }, /cameras: there are none/],
  [{ cameras: { ...SMALL.cameras, 'a/b': {} } }, /"a\/b" cannot name a camera/],
  [{ cameras: { ...SMALL.cameras, Hall: {} } }, /differs from "hall" only in case/],
  [
    { edges: [edge('gate', 'hal')] },
    /line 8: edges\[0\]\.between\[1\]: there is no camera "hal"\. Did you mean "hall"\?/,
  ],
  [{ edges: [edge('gate', 'gate')] }, /set walkers\.returnChance/],
  [{ edges: [edge('gate', 'hall'), edge('hall', 'gate')] }, /already joined/],
  [{ halls: inLobby.halls }, /no camera sees it/],
  [{ ...inLobby, halls: { loby: {} } }, /no hall "lobby"\. Did you mean "loby"/],
  [{ ...inLobby, edges: [edge('gate', 'a')] }, /Name the hall, "lobby"/],
  [{ ...inLobby, edges: [edge('gate', 'loby')] }, /Did you mean "lobby"/],
  [{ ...inLobby, cameras: { ...SMALL.cameras, lobby: { hall: 'lobby' } } }, /a camera has this name too/],
  [
    { ...inLobby, cameras: { ...SMALL.cameras, a: { hall: 'lobby', entrance: true } } },
    /Move this to "lobby"/,
  ],
  [{ cameras: { ...SMALL.cameras, a: { knock: { atSeconds: 5 } } } }, /only a camera in a hall/],
  [{ edges: [] }, /nowhere to walk/],
  [{ walkers: {} }, /nobody walks here/],
  [{ walkers: { resident: 2 } }, /Did you mean "residents"/],
  [{ cameras: named(['gate', 'hall']), walkers: { arrivalsPerHour: 5 } }, /no way in/],
  [{ errors: { missChance: 5 } }, /errors\.missChance/],
  [{ minutes: 2000 }, /minutes.*1440/],
  [{ network: { crashes: [{ ...crash, untilSeconds: 5 }] } }, /ends before it starts/],
  [{ network: { crashes: [{ ...crash, fromSeconds: 4000, untilSeconds: 5000 }] } }, /the run ends first/],
  [{ network: { partitions: [{ cameras: ['yard'], fromSeconds: 0, untilSeconds: 1 }] } }, /no camera "yard"/],
  [{ mode: 'batch', network: { crashes: [crash] } }, /Use mode online/],
  [
    { cameras: named(['hub', ...spokes]), edges: spokes.map((spoke) => edge('hub', spoke)) },
    /limit of 16 edges/,
  ],
])('refuses an impossible scenario: %#', (changes, message) => {
  expect(refusal(() => readScenario(fileOf('s.yaml', stringify({ ...SMALL, ...changes }))))).toMatch(message);
});

test('refuses more cameras than the limit', () => {
  const cameras = named(Array.from({ length: 5001 }, (_, i) => `c${i}`));
  expect(refusal(() => readScenario(fileOf('s.json', JSON.stringify({ ...SMALL, cameras }))))).toMatch(
    /limit of 5000/,
  );
});
