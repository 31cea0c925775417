// The ground plan. It follows from the scenario alone, so every seed and the training run share it.
import { hashText, Random } from '../../math/random.js';
import type { Scenario, ScenarioCamera } from '../../files/scenario.js';

/** Where a path crosses the edge of a view: the feet's position, as fractions of the frame. */
export interface Door {
  x: number;
  y: number;
  /** The half width of the path, along each axis. */
  spreadX: number;
  spreadY: number;
}

/** A blind walk to another camera. Paths fork out of sight, so several ways may share a door. */
export interface Way {
  door: Door;
  to: View;
  travelSeconds: number;
  /** The same walk from its other end. */
  back: Way;
}

export interface View {
  name: string;
  settings: ScenarioCamera;
  doors: Door[];
  ways: Way[];
  /** The door to the outside, at an entrance. */
  outside: Door | undefined;
}

export function randomFor(...parts: (string | number)[]): Random {
  return new Random(hashText(parts.join('/')));
}

function placeDoors(count: number, random: Random): Door[] {
  const side = (x: number): Door => ({ x, y: random.between(0.55, 0.85), spreadX: 0.01, spreadY: 0.08 });
  const end = (y: number): Door => ({ x: random.between(0.3, 0.7), y, spreadX: 0.12, spreadY: 0.015 });
  return random.shuffle([side(0.06), side(0.94), end(0.97), end(0.35)]).slice(0, count);
}

export function layOut(scenario: Scenario): View[] {
  const views = new Map<string, View>();
  for (const [name, settings] of Object.entries(scenario.cameras)) {
    views.set(name, { name, settings, doors: [], ways: [], outside: undefined });
  }
  for (const { between, travelSeconds } of scenario.edges) {
    const [first, second] = between.map((name) => views.get(name)!);
    const there = { to: second, travelSeconds } as Way;
    there.back = { to: first, travelSeconds, back: there } as Way;
    first.ways.push(there);
    second.ways.push(there.back);
  }
  for (const view of views.values()) {
    const random = randomFor(scenario.name, view.name, 'doors');
    const exits = view.ways.length + Number(view.settings.entrance);
    view.doors = placeDoors(Math.max(2, Math.min(4, exits - random.below(2))), random);
    random.shuffle(view.ways).forEach((way, index) => (way.door = view.doors[index % view.doors.length]));
    if (view.settings.entrance) view.outside = view.doors[view.ways.length % view.doors.length];
  }
  return [...views.values()];
}
