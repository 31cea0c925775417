// The plots of the comparison: F by method, energy and bound (the paper's figures 6 and 7), and the recovered
// trajectories (its figures 8 and 9).
import * as Plot from '@observablehq/plot';
import { groupBy } from '../../math/collections.js';
import type { World } from '../world/world.js';
import type { Figure, Row } from './experiment.js';
import type { Answer, TracePoint } from './measure.js';
import { METHODS, type Method } from './methods.js';

type Answers = ReadonlyMap<Method, Answer>;

const WIDE_PX = 1120;
const SHOWN_METHODS: Method[] = ['D-opt', 'L-DD', 'Q-DD', 'Baton, online'];
const SHOWN_PEOPLE = 3;
/** The axis of rounds is logarithmic, so a point is drawn only when the round has grown by this factor. */
const ROUND_STEP = 1.02;
const PALETTE = [
  ...['#4269d0', '#efb118', '#ff725c', '#6cc5b0', '#3ca951', '#ff8ab7', '#a463f2', '#97bbf5', '#9c6b4e'],
  ...['#9498a0', '#111111', '#8b0000', '#004d40', '#c6d800', '#d500a9', '#00b8e6', '#5d4a00', '#1a237e'],
];

export function accuracyFigure(runs: Row[], summary: Row[]): Figure {
  const labels = ['One seed', 'Mean', 'Paper, on its own footage'];
  const at = (key: string, index: number): Plot.DotOptions => ({
    x: key,
    y: 'method',
    fill: () => labels[index],
  });
  return {
    title: 'F by method',
    caption: 'F is the harmonic mean of the precision and recall of whole trajectories.',
    plot: {
      width: WIDE_PX,
      marginLeft: 150,
      x: { label: 'F', grid: true, nice: true, inset: 6 },
      y: { label: null, domain: METHODS, grid: true },
      color: { legend: true, domain: labels, range: ['#97bbf5', '#1a237e', '#ff725c'] },
      marks: [
        Plot.dot(runs, { ...at('F', 0), r: 3.5 }),
        Plot.dot(summary, { ...at('paperF', 2), r: 5, symbol: 'diamond' }),
        Plot.dot(summary, { ...at('F', 1), r: 5 }),
      ],
    },
  };
}

/** Each point has the best energy and bound so far, which is what a run stopped there would return. */
function curveOf(method: Method, trace: TracePoint[]): (TracePoint & { method: Method; round: number })[] {
  let [energy, lowerBound, nextRound] = [Infinity, -Infinity, 0];
  return trace.flatMap((point, index) => {
    const round = index + 1;
    energy = Math.min(energy, point.energy);
    lowerBound = Math.max(lowerBound, point.lowerBound);
    if (round < nextRound && round < trace.length) return [];
    nextRound = round * ROUND_STEP;
    return { method, round, energy, lowerBound, cpuSeconds: point.cpuSeconds };
  });
}

function convergenceFigure(
  answers: Answers,
  energy: string,
  methods: Method[],
  x: 'round' | 'cpuSeconds',
): Figure {
  const curves = methods.flatMap((method) => curveOf(method, answers.get(method)!.trace ?? []));
  const least = Math.min(...methods.map((method) => answers.get(method)!.energy!));
  const line: Plot.LineOptions = { x, stroke: 'method', clip: true };
  return {
    title: `${energy} energy and its bound, against ${x === 'round' ? 'rounds' : 'time'}`,
    caption:
      'The first seed. Solid: the best answer so far. Dashed: the best lower bound. Grey: the least energy found.' +
      (x === 'round' ? '' : ' Time is that of all cameras together, on one core.'),
    plot: {
      marginLeft: 50,
      x: x === 'round' ? { type: 'log', label: 'Rounds' } : { label: 'CPU seconds', zero: true },
      y: { label: 'Energy', domain: [0.7 * least, 1.6 * least], grid: true },
      color: { legend: true, domain: methods },
      marks: [
        Plot.ruleY([least], { stroke: '#999' }),
        Plot.line(curves, { ...line, y: 'energy' }),
        Plot.line(curves, { ...line, y: 'lowerBound', strokeDasharray: '4 3' }),
      ],
    },
  };
}

export function convergenceFigures(answers: Answers): Figure[] {
  const axes = ['round', 'cpuSeconds'] as const;
  return [
    ...axes.map((x) => convergenceFigure(answers, 'Linear', ['L-DD', 'L-DD, subgradient'], x)),
    ...axes.map((x) => convergenceFigure(answers, 'Quadratic', ['Q-DD', 'Q-DD, subgradient', 'LR-MCF'], x)),
  ];
}

/** Identities are numbered by first appearance, so the methods share colours for as long as they agree. */
function dotsOf({ truth }: World, method: Method, { rows }: Answer): Row[] {
  const ordered = rows.toSorted((a, b) => a.enter - b.enter);
  const identities = [...new Set(ordered.map(({ identity }) => identity))];
  return ordered.map(({ observation, camera, enter, identity }) => ({
    method,
    camera,
    minutes: enter / 60,
    person: truth.get(observation),
    colour: PALETTE[identities.indexOf(identity) % PALETTE.length],
  }));
}

export function identityFigure(world: World, answers: Answers): Figure {
  const dots = SHOWN_METHODS.flatMap((method) => dotsOf(world, method, answers.get(method)!));
  return {
    title: 'Recovered identities',
    caption:
      'The first seed. A row is a true person, a dot is an observation, and its colour is the identity that the ' +
      'method gave it. A change of colour along a row is a mistake.',
    plot: {
      width: WIDE_PX,
      height: 620,
      marginRight: 100,
      x: { label: 'Minutes' },
      y: { label: null },
      fy: { label: null, domain: SHOWN_METHODS },
      color: { type: 'identity' },
      marks: [
        Plot.frame({ stroke: '#ccc' }),
        Plot.dot(dots, { x: 'minutes', y: 'person', fy: 'method', fill: 'colour', r: 4 }),
      ],
    },
  };
}

export function trajectoryFigure(world: World, answers: Answers): Figure {
  const methods: Method[] = ['L-DD', 'Q-DD'];
  const dots = methods.flatMap((method) => dotsOf(world, method, answers.get(method)!));
  const linear = groupBy(
    dots.filter(({ method }) => method === 'L-DD'),
    ({ person }) => person,
  );
  const changes = (own: Row[]): number =>
    own.filter(({ colour }, i) => i > 0 && colour !== own[i - 1].colour).length;
  const hardest = [...linear].sort(([, a], [, b]) => changes(b) - changes(a)).slice(0, SHOWN_PEOPLE);
  const shown = dots.filter(({ person }) => hardest.some(([other]) => other === person));
  const at = { x: 'minutes', y: 'camera', fx: 'method', fy: 'person' };
  return {
    title: 'Recovered trajectories',
    caption:
      `The first seed, and the ${SHOWN_PEOPLE} people that L-DD follows worst. The grey line is the true walk ` +
      'from camera to camera. Colours are the identities given.',
    plot: {
      width: WIDE_PX,
      height: 520,
      x: { label: 'Minutes' },
      y: { label: 'Camera' },
      fx: { label: null },
      fy: { label: null },
      color: { type: 'identity' },
      marks: [
        Plot.frame({ stroke: '#ccc' }),
        Plot.line(shown, { ...at, stroke: '#bbb', strokeWidth: 1 }),
        Plot.dot(shown, { ...at, fill: 'colour', r: 4 }),
      ],
    },
  };
}
