// Where a hall's doors and cameras are. Like the rest of the layout, it follows from the scenario alone.
import type { Scenario, ScenarioCamera, ScenarioHall } from '../../files/scenario.js';
import { groupBy } from '../../math/collections.js';
import type { Random } from '../../math/random.js';
import { Pinhole, type Point } from './pinhole.js';
import { randomFor } from './random-for.js';

/** A room whose cameras see the same ground. Its floor runs from 0 to its width and depth. */
export interface Hall extends ScenarioHall {
  /** One in each wall. The hall's zones use them in turn. */
  doors: Point[];
  /** As they are before any knock. */
  cameras: Map<string, Pinhole>;
  /** Where it lies along the site's floor, clear of the other halls. */
  eastMetres: number;
}

/** Cameras take the corners and then the middles of the walls, as shares of the width and depth. */
const MOUNTS: Point[] = [[0, 0], [1, 1], [1, 0], [0, 1], [0.5, 0], [0.5, 1], [0, 0.5], [1, 0.5]]; // prettier-ignore
const BETWEEN_HALLS_METRES = 30;
const WAIST_METRES = 1;
const FLOOR_POINT_COUNT = 8;
const FLOOR_GRID_STEPS = 20;

function mountCamera(hall: ScenarioHall, settings: ScenarioCamera, mount: Point, random: Random): Pinhole {
  const { widthMetres, depthMetres } = hall;
  const position = [mount[0] * widthMetres, mount[1] * depthMetres, random.between(2.2, 4.5)] as const;
  const aim = [random.between(0.38, 0.62) * widthMetres, random.between(0.38, 0.62) * depthMetres] as const;
  const degrees = random.between(60, 85);
  return Pinhole.aimed(
    settings.position ?? position,
    settings.aim ?? aim,
    settings.fieldOfViewDegrees ?? degrees,
  );
}

export function buildHalls(scenario: Scenario): Map<string, Hall> {
  const members = groupBy(Object.entries(scenario.cameras), ([, { hall }]) => hall);
  const halls = new Map<string, Hall>();
  let eastMetres = 0;
  for (const [name, settings] of Object.entries(scenario.halls)) {
    const random = randomFor(scenario.name, name, 'hall');
    const { widthMetres, depthMetres } = settings;
    const along = (metres: number): number => random.between(0.25, 0.75) * metres;
    const doors = random.shuffle<Point>([
      [0, along(depthMetres)],
      [widthMetres, along(depthMetres)],
      [along(widthMetres), 0],
      [along(widthMetres), depthMetres],
    ]);
    const mounts = [...random.shuffle(MOUNTS.slice(0, 4)), ...MOUNTS.slice(4)];
    const cameras = new Map(
      members.get(name)!.map(([camera, own], i) => [camera, mountCamera(settings, own, mounts[i], random)]),
    );
    halls.set(name, { ...settings, doors, cameras, eastMetres });
    eastMetres += widthMetres + BETWEEN_HALLS_METRES;
  }
  return halls;
}

export function distance(a: Point, b: Point): number {
  return Math.hypot(a[0] - b[0], a[1] - b[1]);
}

/** The places of a grid over the hall that a camera sees, at this height. */
function placesInView({ widthMetres, depthMetres }: Hall, camera: Pinhole, upMetres: number): Point[] {
  const places: Point[] = [];
  for (let i = 0; i <= FLOOR_GRID_STEPS; i++) {
    for (let j = 0; j <= FLOOR_GRID_STEPS; j++) {
      const place = [(widthMetres * i) / FLOOR_GRID_STEPS, (depthMetres * j) / FLOOR_GRID_STEPS] as const;
      if (camera.pictureOf(place, upMetres)) places.push(place);
    }
  }
  return places;
}

function nearestDistance(places: Point[], to: Point): number {
  return Math.min(...places.map((place) => distance(place, to)));
}

/** The cameras that see someone in this doorway, or else the one that sees nearest to it. */
export function camerasAtDoor(hall: Hall, door: Point): string[] {
  const cameras = [...hall.cameras];
  const seeing = cameras.filter(([, camera]) => camera.pictureOf(door, WAIST_METRES));
  if (seeing.length > 0) return seeing.map(([name]) => name);
  const blindMetres = cameras.map(([, camera]) =>
    nearestDistance(placesInView(hall, camera, WAIST_METRES), door),
  );
  return [cameras[blindMetres.indexOf(Math.min(...blindMetres))][0]];
}

/** What a surveyor would write as a camera's `floor`: points far apart, or none if it sees too little floor. */
export function floorPointsOf(hall: Hall, camera: Pinhole): [number, number, number, number][] | undefined {
  const places = placesInView(hall, camera, 0);
  if (places.length < 2 * FLOOR_GRID_STEPS) return undefined;
  const chosen = [places[0]];
  while (chosen.length < FLOOR_POINT_COUNT) {
    const clearances = places.map((place) => nearestDistance(chosen, place));
    chosen.push(places[clearances.indexOf(Math.max(...clearances))]);
  }
  const rounded = (value: number): number => Math.round(value * 1e4) / 1e4;
  return chosen.map((place) => {
    const [x, y] = camera.pictureOf(place)!;
    return [rounded(x), rounded(y), rounded(hall.eastMetres + place[0]), rounded(place[1])];
  });
}
