import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readObservations } from '../../files/observations.js';
import { readTruthTable } from '../../files/truth-table.js';
import { evaluate } from '../../evaluation/evaluate.js';
import { scoreIdentities } from '../../evaluation/score-identities.js';
import { needData } from '../support/needs.js';

test.for(['TUD-Campus', 'TUD-Stadtmitte', 'MOT16-09'])('%s scores as in TrackEval', (name, context) => {
  const folder = needData(context, 'mot', name);
  const expected = JSON.parse(readFileSync(join(folder, '../expected.json'), 'utf8'))[name];
  const { scores } = evaluate(join(folder, 'result.txt'), folder);
  expect(Object.keys(expected)).toHaveLength(15);
  for (const key of Object.keys(expected) as 'HOTA'[]) {
    expect(Math.abs(scores[key] - expected[key]), key).toBeLessThan(1e-4);
  }
});

test('the street has 62 handovers, which its own truth keeps', (context) => {
  const truth = needData(context, 'street', 'truth');
  expect(evaluate(truth, truth).scores).toMatchObject({ IDF1: 1, MCTA: 1, handovers: 62, handoversKept: 62 });
});

test.for([
  ['nlpr-1', 99],
  ['nlpr-3', 138],
] as const)(
  "with no links, %s credits only each person's longest observation",
  ([name, handovers], context) => {
    const observations = readObservations(needData(context, name, 'observations.jsonl'));
    const truth = readTruthTable(needData(context, name, 'truth.csv'));
    const longest = new Map<unknown, number>();
    let total = 0;
    for (const { id, enter, leave } of observations) {
      longest.set(truth.get(id), Math.max(longest.get(truth.get(id)) ?? 0, leave - enter));
      total += leave - enter;
    }
    const rows = observations.map((observation) => ({
      ...observation,
      observation: observation.id,
      identity: observation.id,
      previous: null,
    }));
    expect(scoreIdentities(rows, truth)).toMatchObject({
      IDF1: expect.closeTo([...longest.values()].reduce((a, b) => a + b) / total, 9),
      handovers,
      handoversKept: 0,
    });
  },
);
