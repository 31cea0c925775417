// Where the paths cross each camera's view, and where they lead. It follows from the scenario alone, so every
// seed and the training run share it.
import type { Random } from '../../math/random.js';
import type { Scenario, ScenarioCamera } from '../../files/scenario.js';
import { buildHalls, type Hall } from './halls.js';
import type { Point } from './pinhole.js';
import { randomFor } from './random-for.js';

/** Where people enter and leave a view: the position of their feet, as fractions of the frame. */
export interface Zone {
  x: number;
  y: number;
  /** The half width of the path, along each axis. */
  spreadX: number;
  spreadY: number;
}

/** One direction of an edge. Paths fork out of sight, so several edges may start from one zone. */
export interface DirectedEdge {
  zone: Zone;
  to: View;
  travelSeconds: number;
  /** The other direction of the same edge. */
  reverse: DirectedEdge;
}

/** A place that people pass through: one camera's view, or a hall. */
export interface View {
  name: string;
  settings: Pick<ScenarioCamera, 'entrance' | 'staySeconds'>;
  hall?: Hall;
  zones: Zone[];
  edges: DirectedEdge[];
  /** At an entrance, the zone through which people come to the site and leave it. */
  outside: Zone | undefined;
}

/** The door that one of a hall's zones stands for. */
export function doorOf({ hall, zones }: View, zone: Zone): Point {
  return hall!.doors[zones.indexOf(zone)];
}

/** Chooses from four zones: at the left, at the right, in the foreground and in the distance. */
function placeZones(count: number, random: Random): Zone[] {
  const atSide = (x: number): Zone => ({ x, y: random.between(0.55, 0.85), spreadX: 0.01, spreadY: 0.08 });
  const atDepth = (y: number): Zone => ({ x: random.between(0.3, 0.7), y, spreadX: 0.12, spreadY: 0.015 });
  return random.shuffle([atSide(0.06), atSide(0.94), atDepth(0.97), atDepth(0.35)]).slice(0, count);
}

export function layOut(scenario: Scenario): View[] {
  const views = new Map<string, View>();
  for (const [name, settings] of Object.entries(scenario.cameras)) {
    if (settings.hall === undefined)
      views.set(name, { name, settings, zones: [], edges: [], outside: undefined });
  }
  for (const [name, hall] of buildHalls(scenario)) {
    views.set(name, { name, settings: hall, hall, zones: [], edges: [], outside: undefined });
  }
  for (const { between, travelSeconds } of scenario.edges) {
    const [first, second] = between.map((name) => views.get(name)!);
    const forward = { to: second, travelSeconds } as DirectedEdge;
    forward.reverse = { to: first, travelSeconds, reverse: forward } as DirectedEdge;
    first.edges.push(forward);
    second.edges.push(forward.reverse);
  }
  for (const view of views.values()) {
    // The text 'doors' seeds the zones, so it keeps its spelling.
    const random = randomFor(scenario.name, view.name, 'doors');
    const pathCount = view.edges.length + Number(view.settings.entrance);
    view.zones = placeZones(Math.max(2, Math.min(4, pathCount - random.below(2))), random);
    random.shuffle(view.edges).forEach((edge, index) => (edge.zone = view.zones[index % view.zones.length]));
    if (view.settings.entrance) view.outside = view.zones[view.edges.length % view.zones.length];
  }
  return [...views.values()];
}
