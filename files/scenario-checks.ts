// Finds what makes a scenario impossible though it fits the schema, such as an edge to a camera that is not there.
import { quote, quoteSome } from './errors.js';
import { nameProblem } from './names.js';
import type { Scenario } from './scenario.js';
import { didYouMean } from './spelling.js';

export const MAX_SCENARIO_CAMERAS = 5000;
/** A camera talks to all within two edges, so the work grows with the square of this. */
const MAX_EDGES_PER_CAMERA = 16;
const MAX_CAMERAS_PER_HALL = 8;
const HALL_CAMERA_KEYS = ['position', 'aim', 'fieldOfViewDegrees', 'knock'] as const;

type Faults = Generator<[path: PropertyKey[], message: string]>;

export function* faultsOf(scenario: Scenario): Faults {
  const count = Object.keys(scenario.cameras).length;
  if (count === 0) return yield [['cameras'], 'there are none. Add one, such as gate: { entrance: true }.'];
  if (count > MAX_SCENARIO_CAMERAS) {
    return yield [['cameras'], `${count} are over the limit of ${MAX_SCENARIO_CAMERAS}. Simulate a part.`];
  }
  yield* nameFaults(scenario);
  yield* hallFaults(scenario);
  yield* edgeFaults(scenario);
  yield* walkerFaults(scenario);
  yield* networkFaults(scenario);
}

function* nameFaults({ name, cameras }: Scenario): Faults {
  if (nameProblem(name))
    yield [['name'], `${quote(name)} cannot name a site: ${nameProblem(name)}. Rename it.`];
  const seen = new Map<string, string>();
  for (const camera of Object.keys(cameras)) {
    const duplicate = seen.get(camera.toLowerCase());
    const problem = duplicate ? `it differs from ${quote(duplicate)} only in case` : nameProblem(camera);
    if (problem) yield [['cameras', camera], `${quote(camera)} cannot name a camera: ${problem}. Rename it.`];
    seen.set(camera.toLowerCase(), camera);
  }
}

function* unknownCamera({ cameras }: Scenario, camera: string, path: PropertyKey[]): Faults {
  if (Object.hasOwn(cameras, camera)) return;
  const names = Object.keys(cameras);
  const advice = didYouMean(camera, names) || ` Add it under cameras, or use one of ${quoteSome(names)}.`;
  yield [path, `there is no camera ${quote(camera)}.${advice}`];
}

function* hallFaults({ halls, cameras, minutes }: Scenario): Faults {
  const counts = new Map(Object.keys(halls).map((hall) => [hall, 0]));
  for (const [camera, settings] of Object.entries(cameras)) {
    const { hall, entrance, knock } = settings;
    const at = (...keys: string[]): string[] => ['cameras', camera, ...keys];
    if (hall === undefined) {
      const key = HALL_CAMERA_KEYS.find((each) => settings[each] !== undefined);
      if (key) yield [at(key), 'only a camera in a hall has this. Give it a hall, or remove the key.'];
      continue;
    }
    if (counts.has(hall)) counts.set(hall, counts.get(hall)! + 1);
    else {
      const advice = didYouMean(hall, [...counts.keys()]) || ' Add it under halls.';
      yield [at('hall'), `there is no hall ${quote(hall)}.${advice}`];
    }
    if (entrance) yield [at('entrance'), `visitors come into its hall. Move this to ${quote(hall)}.`];
    if (knock && knock.atSeconds >= 60 * minutes) {
      yield [
        at('knock', 'atSeconds'),
        `the run ends first, at ${60 * minutes} s. Knock earlier, or raise minutes.`,
      ];
    }
  }
  for (const [hall, count] of counts) {
    const path = ['halls', hall];
    if (Object.hasOwn(cameras, hall)) yield [path, 'a camera has this name too. Rename one of them.'];
    if (count === 0) yield [path, `no camera sees it. Give one hall: ${quote(hall)}.`];
    if (count > MAX_CAMERAS_PER_HALL) {
      yield [path, `${count} cameras are over the limit of ${MAX_CAMERAS_PER_HALL} in a hall. Use fewer.`];
    }
  }
}

/** An edge ends at a hall, or at a camera that is in none. */
function* endFaults(scenario: Scenario, end: string, path: PropertyKey[]): Faults {
  if (Object.hasOwn(scenario.halls, end)) return;
  const hall = scenario.cameras[end]?.hall;
  const nearHall = !Object.hasOwn(scenario.cameras, end) && didYouMean(end, Object.keys(scenario.halls));
  if (hall !== undefined) yield [path, `${quote(end)} is in a hall. Name the hall, ${quote(hall)}.`];
  else if (nearHall) yield [path, `there is no camera or hall ${quote(end)}.${nearHall}`];
  else yield* unknownCamera(scenario, end, path);
}

function* edgeFaults(scenario: Scenario): Faults {
  const pairs = new Set<string>();
  const degrees = new Map<string, number>();
  for (const [index, { between }] of scenario.edges.entries()) {
    const path = ['edges', index];
    const pair = between.toSorted().join('/');
    if (between[0] === between[1]) {
      yield [path, 'an edge joins two cameras. For returns to one camera, set walkers.returnChance.'];
    } else if (pairs.has(pair)) {
      yield [
        path,
        `${between.map(quote).join(' and ')} are already joined. Keep one edge: it serves both ways.`,
      ];
    }
    pairs.add(pair);
    for (const [position, camera] of between.entries()) {
      yield* endFaults(scenario, camera, [...path, 'between', position]);
      degrees.set(camera, (degrees.get(camera) ?? 0) + 1);
      if (degrees.get(camera) !== MAX_EDGES_PER_CAMERA + 1) continue;
      yield [
        path,
        `${quote(camera)} is over the limit of ${MAX_EDGES_PER_CAMERA} edges. Keep the direct walks only.`,
      ];
    }
  }
}

function* walkerFaults({ cameras, halls, edges, walkers }: Scenario): Faults {
  const { residents, arrivalsPerHour } = walkers;
  const places = [...Object.values(cameras), ...Object.values(halls)];
  if (residents === 0 && arrivalsPerHour === 0) {
    yield [['walkers'], 'nobody walks here. Set residents or arrivalsPerHour.'];
  }
  if (residents > 0 && edges.length + Object.keys(halls).length === 0) {
    yield [['walkers', 'residents'], 'they have nowhere to walk. Add edges between the cameras.'];
  }
  if (arrivalsPerHour > 0 && !places.some(({ entrance }) => entrance)) {
    yield [
      ['walkers', 'arrivalsPerHour'],
      'visitors have no way in. Give a camera or a hall entrance: true.',
    ];
  }
}

function* networkFaults(scenario: Scenario): Faults {
  const { minutes, mode, network } = scenario;
  for (const kind of ['partitions', 'crashes'] as const) {
    for (const [index, span] of network[kind].entries()) {
      const path = ['network', kind, index];
      if ('camera' in span) yield* unknownCamera(scenario, span.camera, [...path, 'camera']);
      for (const [place, camera] of ('cameras' in span ? span.cameras : []).entries()) {
        yield* unknownCamera(scenario, camera, [...path, 'cameras', place]);
      }
      if (span.untilSeconds <= span.fromSeconds) {
        yield [[...path, 'untilSeconds'], 'it ends before it starts. Make it later than fromSeconds.'];
      } else if (span.fromSeconds >= 60 * minutes) {
        yield [
          [...path, 'fromSeconds'],
          `the run ends first, at ${60 * minutes} s. Start earlier, or raise minutes.`,
        ];
      }
    }
    if (mode === 'batch' && network[kind].length > 0) {
      yield [['network', kind], 'a batch is solved after the run, when these are over. Use mode online.'];
    }
  }
}
