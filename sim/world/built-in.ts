// The built-in scenarios.
// The paper's footage and topology figures are not available. `campus` and `office` have its stated
// dimensions and layouts of our own. Their `lighting.variation` was set so that L-DD with the paper's
// costs scores near the paper's F, and is frozen: every published comparison depends on it.
import { createScenario } from '../../files/load-scenario.js';
import type { Scenario, ScenarioInput } from '../../files/scenario.js';
import { hashText, Random } from '../../math/random.js';

const DEFAULT_GRID_CAMERAS = 25;
/** The cameras of each place in one wing of `mixed`: three halls, and two cameras that stand alone. */
const WING = [3, 1, 4, 2, 1];
const WING_CAMERAS = 11;

/** Edges from travel times, where `AB` is the edge between cameras A and B. */
function edges(travelSecondsByPair: Record<string, number>): ScenarioInput['edges'] {
  return Object.entries(travelSecondsByPair).map(([pair, travelSeconds]) => ({
    between: [pair[0], pair[1]],
    travelSeconds,
  }));
}

function lettered(special: ScenarioInput['cameras'] = {}): ScenarioInput['cameras'] {
  return Object.fromEntries([...'ABCDEFGHIJ'].map((letter) => [letter, special[letter] ?? {}]));
}

/** A garden: a ring of paths with four short cuts, in even daylight. */
export const campus: Scenario = createScenario({
  name: 'campus',
  minutes: 90,
  cameras: lettered(),
  edges: edges({
    ...{ AB: 130, BC: 170, CD: 110, DE: 190, EF: 140, FG: 160, GH: 120, HA: 210 },
    ...{ BI: 150, IJ: 100, JF: 180, DI: 200, HJ: 170, CE: 230 },
  }),
  walkers: { residents: 10, pauseSeconds: 60 },
  lighting: { cameraSpread: 0.05, variation: 0.12 },
});

/** Two floors, A to E and F to J. B and E are dim; C and F look down the stairs. */
export const office: Scenario = createScenario({
  name: 'office',
  minutes: 70,
  cameras: lettered({
    B: { brightness: 0.45 },
    E: { brightness: 0.5 },
    C: { view: 'stairs' },
    F: { view: 'stairs' },
  }),
  edges: edges({
    ...{ AB: 110, BC: 130, CD: 100, DE: 140, EA: 120, BD: 150 },
    ...{ CF: 70 },
    ...{ FG: 100, GH: 130, HI: 110, IJ: 140, JF: 120, GI: 160 },
  }),
  walkers: { residents: 10, pauseChance: 0.2, pauseSeconds: 50 },
  lighting: { cameraSpread: 0.15, variation: 0.115 },
});

/**
 * Halls whose cameras overlap, joined by blind corridors. Each wing is a ring, and leads on to the next. People
 * arrive and leave at every hall, so the load per camera is the same at any size.
 */
export function mixed(cameraCount = WING_CAMERAS): Scenario {
  const halls: ScenarioInput['halls'] = {};
  const cameras: ScenarioInput['cameras'] = {};
  const corridors: ScenarioInput['edges'] = [];
  const places: string[] = [];
  for (let index = 0, left = cameraCount; left > 0; index++) {
    const count = Math.min(left, WING[index % WING.length]);
    left -= count;
    const place = `${count > 1 ? 'hall' : 'stop'}${index + 1}`;
    const random = new Random(hashText(place));
    if (count === 1) cameras[place] = { entrance: index === 0 };
    else {
      halls[place] = {
        widthMetres: 8 + count + random.below(3),
        depthMetres: 7 + random.below(4),
        entrance: true,
      };
      for (const letter of 'abcd'.slice(0, count)) cameras[place + letter] = { hall: place };
    }
    const closesRing = index % WING.length === WING.length - 1;
    for (const other of [...places.slice(-1), ...(closesRing ? [places[index + 1 - WING.length]] : [])]) {
      corridors.push({ between: [other, place], travelSeconds: 15 + random.below(21) });
    }
    places.push(place);
  }
  return createScenario({
    ...{ name: 'mixed', minutes: 15, halls, cameras, edges: corridors },
    walkers: { arrivalsPerHour: 90, leaveChance: 0.3, pairChance: 0.2, pauseChance: 0.1, pauseSeconds: 10 },
  });
}

/** Street corners. People arrive and leave everywhere, so the load per camera is the same at any size. */
export function grid(cameraCount = DEFAULT_GRID_CAMERAS): Scenario {
  const columns = Math.ceil(Math.sqrt(cameraCount));
  const nameOf = (index: number): string => `r${Math.floor(index / columns)}c${index % columns}`;
  const cameras: ScenarioInput['cameras'] = {};
  const streets: ScenarioInput['edges'] = [];
  for (let index = 0; index < cameraCount; index++) {
    cameras[nameOf(index)] = { entrance: true };
    const earlier = [index % columns > 0 ? index - 1 : -1, index - columns].filter((other) => other >= 0);
    for (const other of earlier) {
      const between: [string, string] = [nameOf(other), nameOf(index)];
      const travelSeconds = 30 + new Random(hashText(between.join())).below(61);
      streets.push({ between, travelSeconds });
    }
  }
  return createScenario({
    name: 'grid',
    minutes: 60,
    cameras,
    edges: streets,
    walkers: { arrivalsPerHour: 6.5, leaveChance: 0.2, returnChance: 0.02, pauseSeconds: 20 },
    errors: { missChance: 0.02, falsePerHour: 0.3 },
  });
}
