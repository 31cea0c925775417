// Synthetic problems of the paper's campus size, for counting rounds on problems that the solver was not tuned on.
import { Random } from '../math/random.js';
import type { Problem, Row } from '../protocol/problem.js';

const CAMERAS = 10;
/** The cameras stand in a ring, with this many paths across it. */
const SHORT_CUTS = 3;
const PEOPLE = 10;
const DURATION_SECONDS = 5400;
const VIRTUAL_COST = 3;
/** A link is a candidate if its gap is within these multiples of the path's usual time. */
const [SOONEST, LATEST] = [0.3, 4];
/** Looks are points in this many dimensions. The spreads make a link cost about 0.25 for one person and 1 for two. */
const [DIMENSIONS, PERSON_SPREAD, VIEW_SPREAD] = [8, 0.22, 0.125];

interface Visit {
  camera: number;
  enterSeconds: number;
  leaveSeconds: number;
  looks: number[];
}

/** Ten people walk at random between ten cameras, and leave about 300 observations. */
export function campusProblem(seed: number): Problem {
  const random = new Random(seed);
  const paths = randomPaths(random);
  const visits = Array.from({ length: PEOPLE }, () => walk(paths, random)).flat();
  visits.sort((a, b) => a.enterSeconds - b.enterSeconds);
  const distance = (a: number, b: number): number =>
    visits[a].looks.reduce((sum, value, i) => sum + (value - visits[b].looks[i]) ** 2, 0);
  const links: Row[] = [];
  const pairs: Row[] = [];
  const linksInto = visits.map((): number[] => []);
  for (const [from, { camera, leaveSeconds }] of visits.entries()) {
    for (let to = from + 1; to < visits.length; to++) {
      const share = (visits[to].enterSeconds - leaveSeconds) / (paths[camera].get(visits[to].camera) ?? NaN);
      if (!(share >= SOONEST && share <= LATEST)) continue;
      for (const link of linksInto[from]) pairs.push([link, links.length, distance(links[link][0], to)]);
      linksInto[to].push(links.length);
      links.push([from, to, Math.log(paths[camera].size) + distance(from, to)]);
    }
  }
  return { virtualCost: VIRTUAL_COST, cameras: visits.map(({ camera }) => `c${camera}`), links, pairs };
}

/** As if the cameras had missed this share of the observations. */
export function withoutSome(problem: Problem, share: number, seed: number): Problem {
  const random = new Random(seed);
  const missed = new Set<number>();
  while (missed.size < Math.round(share * problem.cameras.length))
    missed.add(random.below(problem.cameras.length));
  let count = 0;
  const observations = problem.cameras.map((_, index) => (missed.has(index) ? -1 : count++));
  const renumbered = (rows: Row[], numbers: number[]): Row[] =>
    rows.map(([first, second, cost]) => [numbers[first], numbers[second], cost]);
  const isKept = ([first, second]: Row): boolean => first >= 0 && second >= 0;
  const links = renumbered(problem.links, observations);
  count = 0;
  const linkNumbers = links.map((link) => (isKept(link) ? count++ : -1));
  return {
    virtualCost: problem.virtualCost,
    cameras: problem.cameras.filter((_, index) => !missed.has(index)),
    links: links.filter(isKept),
    pairs: renumbered(problem.pairs, linkNumbers).filter(isKept),
  };
}

/** For each camera: the usual seconds to each of its neighbours. */
function randomPaths(random: Random): Map<number, number>[] {
  const paths = Array.from({ length: CAMERAS }, () => new Map<number, number>());
  for (let made = 0; made < CAMERAS + SHORT_CUTS;) {
    const [a, b] =
      made < CAMERAS ? [made, (made + 1) % CAMERAS] : [random.below(CAMERAS), random.below(CAMERAS)];
    if (a === b || paths[a].has(b)) continue;
    const seconds = random.between(100, 220);
    paths[a].set(b, seconds);
    paths[b].set(a, seconds);
    made++;
  }
  return paths;
}

function walk(paths: Map<number, number>[], random: Random): Visit[] {
  const person = Array.from({ length: DIMENSIONS }, () => random.normal(0, PERSON_SPREAD));
  const visits: Visit[] = [];
  let camera = random.below(CAMERAS);
  for (let enterSeconds = random.between(0, 200); enterSeconds < DURATION_SECONDS;) {
    const leaveSeconds = enterSeconds + random.between(5, 20);
    visits.push({
      camera,
      enterSeconds,
      leaveSeconds,
      looks: person.map((x) => random.normal(x, VIEW_SPREAD)),
    });
    const [next, usualSeconds] = [...paths[camera]][random.below(paths[camera].size)];
    camera = next;
    enterSeconds = leaveSeconds + usualSeconds * Math.exp(random.normal(0, 0.25));
  }
  return visits;
}
