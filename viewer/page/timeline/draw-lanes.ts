// Draws the timeline: a bar for each observation, and a curve for each link.
import type { IdentifiedObservation } from '../../view-data.js';
import { colourOf, type Theme } from '../colours.js';
import type { Chosen } from '../focus.js';
import { personOf } from '../scene.js';
import { type Bar, type Lanes, lanesOnScreen, xOf } from './lanes.js';

/**
 * With more bars on screen than this, only the chosen person's links are drawn, since the rest would be
 * unreadable.
 */
const MAX_LINKED_BARS = 500;
const NAME_FROM_PX = 28;
const DIMMED_ALPHA = 0.3;

type Context = CanvasRenderingContext2D;

export interface LanesPicture {
  lanes: Lanes;
  bars: Bar[];
  tickSeconds: number[];
  chosen?: Chosen;
}

export function drawLanes(context: Context, theme: Theme, picture: LanesPicture): void {
  const { lanes, bars, chosen } = picture;
  drawGrid(context, theme, picture);
  drawLinks(context, picture);
  Object.assign(context, { font: `600 10px ${theme.font}`, textBaseline: 'middle' });
  const isChosen = ({ observation }: Bar): boolean => observation.identity === chosen?.person.identity;
  for (const bar of [...bars.filter((each) => !isChosen(each)), ...bars.filter(isChosen)]) {
    const alpha = !chosen || isChosen(bar) ? 1 : DIMMED_ALPHA;
    drawBar(context, theme, bar, colourOf(personOf(lanes, bar.observation)), alpha);
    if (bar.observation !== chosen?.observation) continue;
    context.beginPath();
    context.roundRect(bar.x - 2, bar.y - 2, bar.width + 4, bar.height + 4, 4);
    Object.assign(context, { strokeStyle: theme.text, lineWidth: 1.5 }).stroke();
  }
}

function drawGrid(context: Context, theme: Theme, { lanes, tickSeconds }: LanesPicture): void {
  const [first, end] = lanesOnScreen(lanes);
  Object.assign(context, { fillStyle: theme.line, globalAlpha: 0.7 });
  for (let lane = first; lane <= end; lane++) {
    context.fillRect(0, Math.round(lane * lanes.lanePx - lanes.scrollPx), lanes.width, 1);
  }
  for (const seconds of tickSeconds) context.fillRect(Math.round(xOf(lanes, seconds)), 0, 1, lanes.height);
}

function drawLinks(context: Context, { lanes, bars, chosen }: LanesPicture): void {
  const { cameras, lanePx, scrollPx, index, range } = lanes;
  const barOf = new Map(bars.map((bar) => [bar.observation, bar]));
  const laneOf = new Map(cameras.map((camera, lane) => [camera, lane]));
  const yOf = (observation: IdentifiedObservation): number => {
    const bar = barOf.get(observation);
    return bar ? bar.y + bar.height / 2 : (laneOf.get(observation.camera)! + 0.5) * lanePx - scrollPx;
  };
  const showsAll = bars.length <= MAX_LINKED_BARS;
  if (!showsAll && !chosen) return;
  index.all.forEach((observation, at) => {
    const previous = index.predecessors[at];
    if (!previous || observation.enter < range.from || previous.leave > range.until) return;
    const isChosen = observation.identity === chosen?.person.identity;
    if (!isChosen && !(showsAll && barOf.has(observation) && barOf.has(previous))) return;
    const [fromX, toX] = [xOf(lanes, previous.leave), xOf(lanes, observation.enter)];
    const [fromY, toY] = [yOf(previous), yOf(observation)];
    context.beginPath();
    context.moveTo(fromX, fromY);
    context.bezierCurveTo((fromX + toX) / 2, fromY, (fromX + toX) / 2, toY, toX, toY);
    context.setLineDash(observation.provisional ? [3, 4] : []);
    context.strokeStyle = colourOf(personOf(lanes, observation));
    context.globalAlpha = isChosen ? 1 : chosen ? 0.08 : bars.length > 200 ? 0.25 : 0.55;
    context.lineWidth = isChosen ? 2 : 1;
    context.stroke();
  });
  context.setLineDash([]);
}

function drawBar(context: Context, theme: Theme, bar: Bar, colour: string, alpha: number): void {
  const { observation, x, y, width, height } = bar;
  Object.assign(context, { fillStyle: colour, globalAlpha: observation.provisional ? 0.15 * alpha : alpha });
  context.beginPath();
  context.roundRect(x, y, width, height, width > 4 ? 3 : 1);
  context.fill();
  context.globalAlpha = alpha;
  if (observation.provisional) Object.assign(context, { strokeStyle: colour, lineWidth: 1.25 }).stroke();
  if (width < NAME_FROM_PX || height < 11 || context.measureText(observation.identity).width > width - 10)
    return;
  context.fillStyle = observation.provisional ? theme.text : '#0b0f16';
  context.fillText(observation.identity, Math.max(x, 0) + 5, y + height / 2 + 0.5);
}
