import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { inertCosts } from '../../coordinator-free/costs/inert-costs.js';
import { CONFIDENCE } from '../../coordinator-free/costs/tuning.js';
import { fitSiteModel } from '../../coordinator-free/learning/fit-site.js';
import { scoreEvents, scoreLinks } from '../../evaluation/links.js';
import { createSite } from '../../files/load-site.js';
import { observationLines } from '../../files/observations.js';
import { Random } from '../../math/random.js';
import { linkObservations } from '../../runner/link-observations.js';
import { linkInMemory } from '../../sim/network/link-in-memory.js';
import { baton, scratchFolder } from '../support/baton.js';
import { observationAt, siteOf, walk } from '../support/hallway.js';

const site = siteOf({ ab: 30, bc: 30 });
const { observations, truth } = walk(site, { people: 16, withAppearance: true });
const replayed = (some, settings = {}) => linkObservations({ ...site, ...settings }, some, { online: true });

function withModel(linking = {}) {
  const model = join(scratchFolder(), 'model.json');
  writeFileSync(model, JSON.stringify(fitSiteModel(site, observations)));
  return { model, linking: { ...site.linking, ...linking } };
}

test('cutting the input short changes no event before the cut', async () => {
  const cutSeconds = observations.map(({ enter }) => enter).sort((a, b) => a - b)[30];
  const before = ({ events }) => events.filter(({ time }) => time < cutSeconds);
  const settings = { linking: { ...site.linking, horizonSeconds: 15 } };
  const whole = before(await replayed(observations, settings));
  expect(whole.filter(({ state }) => state === 'final').length).toBeGreaterThan(15);
  expect(
    before(
      await replayed(
        observations.filter(({ enter }) => enter < cutSeconds),
        settings,
      ),
    ),
  ).toEqual(whole);
});

test('with a model, finals come within half a minute, unless the user sets a longer horizon', async () => {
  const waitOf = ({ rows, events }) => scoreEvents(rows, events, (id) => truth.get(id)).medianFinalSeconds;
  const prompt = await replayed(observations, withModel());
  expect(waitOf(prompt)).toBeLessThan(35);
  expect(scoreLinks(prompt.rows, (id) => truth.get(id))).toMatchObject({
    linksAcross: 32,
    linksAcrossRight: 32,
  });
  expect(waitOf(await replayed(observations, withModel({ horizonSeconds: 100 })))).toBeGreaterThanOrEqual(
    100,
  );
});

test('years with nobody in view are skipped, and times stay as recorded', async () => {
  const enter = 1e9;
  const { events } = await replayed([observations[0], { id: 'later', camera: 'a', enter, leave: enter + 3 }]);
  expect(events.find(({ observation }) => observation === 'later').time).toBeCloseTo(enter, 2);
});

test.each(['batch', 'online'])(
  '%s: a rival at the far end lowers a confidence, and minConfidence drops the link',
  (mode) => {
    // b and c are not neighbours, so only a knows that both want its observation.
    const fork = (linking) =>
      createSite({
        name: 'fork',
        cameras: { a: {}, b: {}, c: {} },
        edges: [{ between: ['a', 'b'] }, { between: ['a', 'c'] }],
        linking: { skipCameras: false, ...linking },
      });
    const seen = ['a', 'b', 'c'].map((camera, i) => ({
      id: camera,
      camera,
      enter: 10 * i,
      leave: 10 * i + 1,
    }));
    const costsFor = (camera) => ({
      ...inertCosts(0),
      window: (from) => (from === 'a' ? { minSeconds: 0, maxSeconds: 30 } : undefined),
      linkCost: () => -Math.log(camera === 'b' ? 6 : 3),
    });
    const rowOfB = (some, linking = {}) => linkInMemory(fork(linking), some, { mode, costsFor }).rows[1];
    // The three answers have weights 1, 6 and 3, so b's link has odds of 6 to 1 alone, and 6 to 4 with c.
    const atOdds = (odds) => expect.closeTo(CONFIDENCE.most / (1 + odds ** -CONFIDENCE.slope), 2);
    expect(rowOfB(seen.slice(0, 2))).toMatchObject({ previous: 'a', confidence: atOdds(6) });
    expect(rowOfB(seen)).toMatchObject({ previous: 'a', confidence: atOdds(1.5) });
    expect(rowOfB(seen, { minConfidence: 0.7 })).toMatchObject({ previous: null, confidence: null });
  },
);

test('link --online writes its events, and eval reports on them', async () => {
  const cwd = scratchFolder();
  const write = (name, text) => writeFileSync(join(cwd, name), text);
  write('site.json', JSON.stringify({ name: site.name, cameras: site.cameras, edges: site.edges }));
  write('seen.jsonl', [...observationLines(observations)].join(''));
  write('truth.csv', ['observation,person', ...truth].join('\n'));
  await baton(['link', 'seen.jsonl', '--site', 'site.json', '--out', 'out', '--online'], { cwd });
  const events = readFileSync(join(cwd, 'out/events.jsonl'), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(events.map(({ time }) => time)).toEqual(events.map(({ time }) => time).sort((a, b) => a - b));
  const scores = JSON.parse((await baton(['eval', 'out', '--truth', 'truth.csv', '--json'], { cwd })).stdout);
  expect(scores).toMatchObject({
    linksAcross: 32,
    linksAcrossRight: 32,
    revisions: events.filter(({ replaces }) => replaces).length,
  });
  expect(scores.firstAnswersRight).toBeGreaterThan(24);
});

test.each([false, true])('with times alone, strangers are seldom joined (online: %s)', async (online) => {
  // Two in three take the edge, among as many again who do not, and their times vary by a third.
  const random = new Random(1);
  const seen = Array.from({ length: 150 }, (_, person) => {
    const enter = random.between(0, 900);
    const times = { a: enter, b: enter + 4 + 20 * Math.exp(random.normal(0, 0.3)) };
    return [...['ab', 'a', 'b'][person % 3]].map((camera) => ({
      id: `${camera}${person}`,
      camera,
      enter: times[camera],
      leave: times[camera] + 4,
    }));
  }).flat();
  const wrongLinks = async (linking) => {
    const { rows } = await linkObservations(siteOf({ ab: 20 }, linking), seen, { online });
    const { linksAcross, linksAcrossRight } = scoreLinks(rows, (id) => id.slice(1));
    return linksAcross - linksAcrossRight;
  };
  expect(await wrongLinks({ minConfidence: 0 })).toBeGreaterThan(20);
  expect(await wrongLinks({})).toBeLessThan(5);
});

test('of two who walk together, the second link is no surer for the first having been committed', () => {
  const pair = siteOf({ ab: 30 }, { horizonSeconds: 60 });
  const seen = [0, 1, 30, 50].map((enter, i) => observationAt(i < 2 ? 'a' : 'b', enter));
  const costsFor = () => ({
    ...inertCosts(0),
    window: (from) => (from === 'a' ? { minSeconds: 0, maxSeconds: 60 } : undefined),
    linkCost: (from, to) => (to.camera === 'a' ? Infinity : from.enter === 0 && to.enter === 30 ? -5.05 : -5),
  });
  for (const { confidence } of linkInMemory(pair, seen, { mode: 'online', costsFor }).rows.slice(2))
    expect(confidence).toBeCloseTo(0.5, 0.5);
});
