// What has been drawn on a still, and the lines of the site file that say the same.
import { floorPointsFault } from '../../../files/floor-points.js';
import { polygonFault, zoneNameProblem } from '../../../files/polygons.js';
import type { Drawing } from '../../view-data.js';

/** In fractions of the picture. A floor point also has its X and Y in metres, as they were typed. */
export interface Corner {
  x: number;
  y: number;
  metres?: [string, string];
}

/** All the floor points are one shape. Only a zone uses its name. */
export interface Shape {
  kind: 'zone' | 'ignore' | 'floor';
  name: string;
  corners: Corner[];
}

export function shapesOf({ ignore, zones, floor }: Drawing): Shape[] {
  const cornersOf = (polygon: number[][]): Corner[] => polygon.map(([x, y]) => ({ x, y }));
  const points = floor.map(([x, y, ...metres]): Corner => ({
    x,
    y,
    metres: [`${metres[0]}`, `${metres[1]}`],
  }));
  return [
    ...Object.entries(zones).map(([name, polygon]): Shape => ({
      kind: 'zone',
      name,
      corners: cornersOf(polygon),
    })),
    ...ignore.map((polygon): Shape => ({ kind: 'ignore', name: '', corners: cornersOf(polygon) })),
    ...(points.length > 0 ? [{ kind: 'floor' as const, name: '', corners: points }] : []),
  ];
}

const nameOf = ({ name }: Shape): string => name.trim().normalize('NFC');
const metresOf = (typed = ''): number => (typed.trim() === '' ? NaN : Number(typed.replace(',', '.')));
const floorPointOf = ({ x, y, metres }: Corner): [number, number, number, number] => [
  x,
  y,
  metresOf(metres?.[0]),
  metresOf(metres?.[1]),
];

/** Why the site file would refuse it, if it would. */
export function faultOf(shape: Shape, all: readonly Shape[]): string | undefined {
  const { kind, corners } = shape;
  if (kind === 'floor') {
    const points = corners.map(floorPointOf);
    const unplaced = points.findIndex((point) => !point.every(Number.isFinite));
    return unplaced >= 0 ? `give point ${unplaced + 1} its X and Y in metres.` : floorPointsFault(points);
  }
  if (kind === 'zone') {
    const isFirst = all.find((other) => other.kind === kind && nameOf(other) === nameOf(shape)) === shape;
    const problem = isFirst ? zoneNameProblem(nameOf(shape)) : 'another zone has it';
    if (problem) return `give it another name: ${problem}.`;
  }
  return polygonFault(corners.map(({ x, y }) => [x, y]));
}

/** YAML, indented to go under the camera's name. Shapes with faults are left out. */
export function siteLines(shapes: readonly Shape[]): string {
  const sound = (kind: Shape['kind']): Shape[] =>
    shapes.filter((shape) => shape.kind === kind && !faultOf(shape, shapes));
  const list = (items: readonly unknown[]): string => `[${items.join(', ')}]`;
  const polygon = ({ corners }: Shape): string => list(corners.map(({ x, y }) => list([x, y])));
  const keys = {
    ignore: sound('ignore').map((shape) => `- ${polygon(shape)}`),
    zones: sound('zone').map((shape) => `${JSON.stringify(nameOf(shape))}: ${polygon(shape)}`),
    floor: sound('floor').flatMap(({ corners }) =>
      corners.map((corner) => `- ${list(floorPointOf(corner))}`),
    ),
  };
  return Object.entries(keys)
    .filter(([, lines]) => lines.length > 0)
    .map(([key, lines]) => `    ${key}:\n${lines.map((line) => `      ${line}\n`).join('')}`)
    .join('');
}
