// Real agents with real costs on the virtual clock. The run with a steady clock is the oracle.
import { beforeAll, expect, test } from 'vitest';
import { scenarioSchema } from '../../../files/scenario.js';
import { START_SECONDS } from '../../../sim/faults/agent-station.js';
import { runPlan } from '../../../sim/faults/run-plan.js';
import { costsOf } from '../../../sim/link-world.js';
import { generateWorld, type World } from '../../../sim/world/world.js';

const YEAR_SECONDS = 365 * 86_400;
const CORRECTED_SECONDS = 900;
const scenario = scenarioSchema.parse({
  name: 'corridor',
  minutes: 20,
  cameras: { west: { entrance: true }, centre: {}, east: { entrance: true } },
  edges: [
    { between: ['west', 'centre'], travelSeconds: 10 },
    { between: ['centre', 'east'], travelSeconds: 15 },
  ],
  walkers: { arrivalsPerHour: 120 },
});

let world: World;
let steady: ReturnType<typeof run>;
beforeAll(async () => {
  world = await generateWorld(scenario, 1);
  // Numbered as an agent numbers them.
  world.observations.forEach((seen, at) => (seen.id = `${seen.camera}-${9e14 + at}`));
  steady = run([]);
});

function run(steps: [atSeconds: number, bySeconds: number][], offlineUntilSeconds = 0) {
  const { site, observations } = world;
  const clockSteps = steps.map(([atSeconds, bySeconds]) => ({ camera: 'centre', atSeconds, bySeconds }));
  const broker = { reportsRefusals: true, unreachable: [], denied: [] };
  const centre = { ...broker, unreachable: [{ fromSeconds: 0, untilSeconds: offlineUntilSeconds }] };
  const brokers = { west: broker, centre, east: broker };
  return runPlan({ site, observations, costsFor: costsOf(site), faults: { clockSteps }, brokers }, 0);
}

const wrongUntilCorrected = (fromSeconds: number, bySeconds: number): [number, number][] => [
  [fromSeconds, bySeconds],
  [CORRECTED_SECONDS, -bySeconds],
];

test.for([
  ['boots an hour ahead', -1, 3600, /stepped back by 3600.0 s/],
  ['boots in 1970', -1, -START_SECONDS, /says 1970-01-01T.*has not been set.*\n.*stepped forward/],
  ['jumps a year ahead', 600, YEAR_SECONDS, /stepped forward by 31536000.0 s.*\n.*stepped back/],
  ['jumps a year back', 600, -YEAR_SECONDS, /stepped back.*\n.*stepped forward/],
  ['jumps 3 s ahead', 600, 3, /stepped forward by 3.0 s/],
  ['jumps a year ahead for 8 s', CORRECTED_SECONDS - 8, YEAR_SECONDS, /jumped forward.*came back/],
] as const)('a camera whose clock %s links as if it had not', ([, fromSeconds, bySeconds, said]) => {
  const { finals, log } = run(wrongUntilCorrected(fromSeconds, bySeconds));
  const handovers = [...steady.finals.values()].filter(
    ({ camera, previousCamera }) => previousCamera && previousCamera !== camera,
  );
  const kept = handovers.filter(
    ({ observation, previous }) => finals.get(observation)!.previous === previous,
  );
  expect(handovers.length).toBeGreaterThan(60);
  expect(kept.length).toBeGreaterThan(0.99 * handovers.length);
  expect(log.join('\n')).toMatch(said);
});

test('what a camera saw before its clock was set gets the right time, if nobody has been told the wrong one', () => {
  const worstErrorSeconds = ({ finals }: typeof steady) =>
    Math.max(
      ...world.observations.map(({ id, enter }) => Math.abs(finals.get(id)!.enter - START_SECONDS - enter)),
    );
  const steps = wrongUntilCorrected(-1, -START_SECONDS);
  expect(worstErrorSeconds(run(steps, CORRECTED_SECONDS + 1))).toBeLessThan(0.01);
  expect(worstErrorSeconds(run(steps))).toBeCloseTo(START_SECONDS, 0);
});
