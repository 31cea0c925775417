// Reads and writes the site model, the file in which `baton learn` saves what it has learnt.
import { z } from 'zod';
import { MODEL_VERSION } from '../protocol/camera-model.js';
import { InputError } from '../protocol/input-error.js';
import type { Site } from '../protocol/site/site.js';
import { type SiteModel, siteModelSchema } from '../protocol/site-model.js';
import { checkValue, readDocument } from './document.js';
import { quote, quoteSome } from './errors.js';

const MAX_MODEL_BYTES = 400e6;
const SIGNIFICANT_DIGITS = 5;
const LINE_CHARACTERS = 110;

function checkHeader(path: string, value: unknown, site: Pick<Site, 'name'>): void {
  const header = z.object({ version: z.number(), site: z.string() }).safeParse(value).data;
  if (!header) throw new InputError(`${path}: this is not a site model. Write one with \`baton learn\`.`);
  if (header.version !== MODEL_VERSION) {
    throw new InputError(
      `${path}: version: the model is of version ${header.version}, and this Baton reads version ${MODEL_VERSION}. ` +
        'Run `baton learn` again.',
    );
  }
  if (header.site !== site.name) {
    throw new InputError(
      `${path}: site: the model is from another site, ${quote(header.site)}, and this site is ${quote(site.name)}. ` +
        'Run `baton learn` on this site, or leave the model out and the cameras learn by themselves.',
    );
  }
}

/** Reads a model written by `baton learn`, and checks that it belongs to `site`. */
export function readSiteModel(path: string, site: Pick<Site, 'name' | 'cameras' | 'edges'>): SiteModel {
  const value = readDocument(path, z.unknown(), MAX_MODEL_BYTES);
  checkHeader(path, value, site);
  const model = checkValue(value, siteModelSchema, path);
  const unknownCameras = model.cameras
    .map(({ camera }) => camera)
    .filter((name) => !Object.hasOwn(site.cameras, name));
  if (unknownCameras.length > 0) {
    throw new InputError(
      `${path}: cameras: the model is from another site or an older layout: this site has no ` +
        `${quoteSome(unknownCameras)}. Run \`baton learn\` on this site.`,
    );
  }
  return model;
}

/** A site that lists no edges takes those that its model discovered. */
export function withModelEdges(site: Site, model: SiteModel | undefined): Site {
  if (!model || site.edges.length > 0) return site;
  const edges = model.edges.map(({ between, travelSeconds }) => ({
    between,
    travelSeconds: Math.max(0.1, travelSeconds),
  }));
  return { ...site, edges };
}

function rounded(_key: string, value: unknown): unknown {
  return typeof value === 'number' && !Number.isInteger(value)
    ? Number(value.toPrecision(SIGNIFICANT_DIGITS))
    : value;
}

function* jsonPieces(value: unknown, indent: string): Generator<string> {
  const isList = Array.isArray(value);
  const plain = typeof value !== 'object' || value === null || (isList && typeof value[0] !== 'object');
  const nested =
    !plain && Object.values(value).some((item) => Array.isArray(item) && typeof item[0] === 'object');
  const line = plain || (!isList && !nested) ? JSON.stringify(value, rounded) : undefined;
  if (line !== undefined && (plain || line.length <= LINE_CHARACTERS)) return yield line;
  let opening = isList ? '[' : '{';
  for (const [key, item] of Object.entries(value as object)) {
    if (item === undefined) continue;
    yield `${opening}\n${indent}  ${isList ? '' : `${JSON.stringify(key)}: `}`;
    yield* jsonPieces(item, `${indent}  `);
    opening = ',';
  }
  yield `\n${indent}${isList ? ']' : '}'}`;
}

/** JSON with each list of numbers and each small record on one line, ready for `writeFileAtomically`. */
export function* siteModelText(model: SiteModel): Generator<string> {
  yield* jsonPieces(model, '');
  yield '\n';
}
