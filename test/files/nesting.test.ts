import fc from 'fast-check';
import { pack } from 'msgpackr';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { readAppearanceModel } from '../../agent/appearance/model-file.js';
import { parseDetectionMessage } from '../../agent/video/detection-message.js';
import { readDocument } from '../../files/document.js';
import { createSite, loadSite } from '../../files/load-site.js';
import { readObservations } from '../../files/observations.js';
import { readProblem } from '../../files/problem.js';
import { readSiteModel } from '../../files/site-model.js';
import { isPackedTooDeep, isTooDeep, MAX_NESTING, tooDeepAt } from '../../protocol/nesting.js';
import { decodePeerMessage } from '../../protocol/peer-wire.js';
import { decodeJson, learntMessageSchema } from '../../protocol/public-messages.js';
import { fileOf, refusal } from '../support/files.js';

const TOO_DEEP = /nested over the limit of 100 levels/;
const lists = (depth: number) => '['.repeat(depth) + ']'.repeat(depth);
const objects = (depth: number) => `${'{"a":'.repeat(depth)}1${'}'.repeat(depth)}`;
const site = createSite({ name: 's', cameras: { c: {} } });
const ROW = '"id":"a","camera":"c","enter":1,"leave":2';

test.each<[string, (path: string) => unknown, (deep: string) => string]>([
  ['site.json', loadSite, (deep) => `{"name":"s","cameras":${deep}}`],
  ['site.yaml', loadSite, (deep) => `name: s\ncameras: ${deep}`],
  ['problem.json', readProblem, (deep) => `// note\n{"virtualCost":1,"cameras":[],"links":[${deep}]}`],
  ['model.json', (path) => readSiteModel(path, site), (deep) => `{"version":1,"site":"s","edges":${deep}}`],
  ['looks.json', readAppearanceModel, (deep) => `{"format":"baton-appearance","mean":${deep}}`],
  ['o.jsonl', readObservations, (deep) => `{${ROW},"enterBox":${deep}}`],
  ['bare', readObservations, (deep) => deep],
  ['o.csv', readObservations, (deep) => `id;camera;enter;leave;appearance\na;c;1;2;${deep}`],
])('%s is refused when it is nested too deep', (name, read, textOf) => {
  for (const deep of [lists(50_000), objects(50_000)])
    expect(refusal(() => read(fileOf(name, textOf(deep))))).toMatch(TOO_DEEP);
});

test.each([
  ['dashes', `a:\n${'- '.repeat(20_000)}1`],
  ['indentation', Array.from({ length: 1000 }, (_, depth) => `${' '.repeat(depth)}a:`).join('\n')],
  ['an alias of itself', 'a: &a [*a]'],
])('YAML that is nested by %s is refused', (_, text) => {
  expect(refusal(() => loadSite(fileOf('site.yaml', text)))).toMatch(TOO_DEEP);
});

test('the limit is exact', () => {
  for (const textAt of [lists, (depth: number) => `a: ${lists(depth - 1)}`]) {
    const read = (depth: number) => readDocument(fileOf('any', textAt(depth)), z.unknown());
    expect(read(MAX_NESTING)).toBeTypeOf('object');
    expect(refusal(() => read(MAX_NESTING + 1))).toMatch(TOO_DEEP);
  }
});

test("messages and a program's own values are held to it too", () => {
  const deep = lists(50_000);
  const learnt = (value: string) => Buffer.from(`{"version":1,"camera":"c","learnt":${value}}`);
  expect(decodeJson(learnt('[]'), learntMessageSchema)).toBeDefined();
  expect(decodeJson(learnt(deep), learntMessageSchema)).toBeUndefined();
  expect(refusal(() => parseDetectionMessage(`{"width":1,"height":1,"boxes":${deep}}`))).toMatch(TOO_DEEP);
  expect(refusal(() => createSite({ name: 's', cameras: JSON.parse(deep) }))).toMatch(TOO_DEEP);
  expect(decodePeerMessage(Buffer.alloc(50_000, 0x91))).toMatch(TOO_DEEP);
});

test('text and MessagePack are measured as the value that they hold', () => {
  const siblings = fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.string({ maxLength: 300, size: 'max' }));
  const layers = fc.array(fc.tuple(fc.boolean(), siblings), { minLength: 96, maxLength: 102, size: 'max' });
  const agree = (around: [boolean, unknown][], bytes: Uint8Array) => {
    const nest = (inner: unknown) =>
      around.reduce((value, [isList, other]) => (isList ? [other, value] : { other, value }), inner);
    const expected = isTooDeep(nest(0));
    expect(tooDeepAt(JSON.stringify(nest('[{\\"'))) >= 0).toBe(expected);
    expect(isPackedTooDeep(pack(nest(bytes)))).toBe(expected);
  };
  fc.assert(fc.property(layers, fc.uint8Array(), agree), { seed: 1, numRuns: 40 });
});
