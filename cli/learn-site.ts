// `baton learn`: reads the inputs, fits a site model, writes it and prints its edges.
import { resolve } from 'node:path';
import { stringify } from 'yaml';
import { fitSiteModel } from '../coordinator-free/learning/fit-site.js';
import { quoteSome } from '../files/errors.js';
import { readObservations } from '../files/observations.js';
import { siteModelText } from '../files/site-model.js';
import type { SiteModel } from '../protocol/site-model.js';
import { readTruthTable } from '../files/truth-table.js';
import { writeFileAtomically } from '../files/write.js';
import { InputError } from '../protocol/input-error.js';
import type { Observation } from '../protocol/observation.js';
import { loadSite } from '../files/load-site.js';
import { groupInMemory } from '../sim/network/group-in-memory.js';
import { startProgress } from './progress.js';

export interface LearnOptions {
  site: string;
  out: string;
  truth?: string;
  json?: boolean;
}

/** Reads the truth table, and refuses one that cannot teach anything about this recording. */
function readLabels(
  path: string,
  observations: Observation[],
  observationsPath: string,
  notices: string[],
): Map<string, string> {
  const truth = readTruthTable(path, (text) => notices.push(text));
  const ids = new Set(observations.map(({ id }) => id));
  const unknown = [...truth.keys()].filter((id) => !ids.has(id));
  if (unknown.length > 0) {
    throw new InputError(
      `${path}: it labels ${unknown.length === 1 ? 'an unknown observation' : `${unknown.length} unknown observations`}, ` +
        `not in ${observationsPath}: ${quoteSome(unknown)}. Use the table made for this recording, or remove those rows.`,
    );
  }
  if (new Set(truth.values()).size === truth.size) {
    throw new InputError(
      `${path}: nobody in it is seen twice, so it shows no walk. Label more, or leave --truth out.`,
    );
  }
  if (truth.size < ids.size) {
    notices.push(
      `${ids.size - truth.size} of ${ids.size} observations have no label, and are learnt from without one.`,
    );
  }
  return truth;
}

/** The edges as YAML for the site file, which needs a travel time above 0. */
function edgeLines({ edges, overlaps = [] }: SiteModel): string {
  const lines = edges.map(({ between, travelSeconds, handovers }) => {
    const map = overlaps.find(({ cameras }) => cameras.every((name) => between.includes(name)));
    const edge = map
      ? { between }
      : { between, travelSeconds: Number(Math.max(0.1, travelSeconds).toPrecision(3)) };
    const text = stringify(edge, { collectionStyle: 'flow', lineWidth: 0 })
      .trim()
      .replace('[ ', '[')
      .replace(/ \](, travelSeconds: [^\]]*| \})$/, ']$1');
    return `  - ${text} # ${map ? `the same ground, seen in ${map.walks} walks` : `${handovers} handovers`}`;
  });
  return ['edges:', ...lines].join('\n');
}

export function learnSite(observationsPath: string, options: LearnOptions): void {
  if (
    [observationsPath, options.site, options.truth].some(
      (path) => path && resolve(path) === resolve(options.out),
    )
  ) {
    throw new InputError(
      `${options.out}: --out names one of the inputs, which would be lost. Choose another file.`,
    );
  }
  const site = loadSite(options.site);
  const notices: string[] = [];
  const observations = readObservations(observationsPath, site, { warn: (text) => notices.push(text) });
  const truth =
    options.truth === undefined
      ? undefined
      : readLabels(options.truth, observations, observationsPath, notices);
  if (observations.length === 0) notices.push('There are no observations, so the model holds only priors.');

  const cameras = Object.keys(site.cameras);
  const progress = startProgress('Learning', cameras.length);
  let model: SiteModel;
  try {
    const grouped = groupInMemory(site, observations);
    notices.push(...grouped.warnings);
    model = fitSiteModel(site, grouped.observations, {
      truth,
      overlaps: grouped.maps,
      onNotice: (text) => notices.push(text),
      onProgress: progress.update,
    });
  } finally {
    progress.stop();
  }
  writeFileAtomically(options.out, siteModelText(model));

  const discovered = site.edges.length === 0 && cameras.length > 1;
  const joined = new Set(model.edges.flatMap(({ between }) => between));
  const isolated = cameras.filter((camera) => !joined.has(camera));
  if (discovered && isolated.length > 0) {
    notices.push(
      `Too little data to find an edge for ${quoteSome(isolated)}. Record for longer, or add edges by hand.`,
    );
  }
  for (const text of notices) console.error(text);
  console.error(
    `Wrote ${options.out}, learnt from ${observations.length} observations ${truth ? 'with' : 'without'} labels.`,
  );
  if (options.json)
    return console.log(
      JSON.stringify({
        model: options.out,
        discovered,
        edges: model.edges,
        overlaps: model.overlaps ?? [],
        notices,
      }),
    );
  if (model.edges.length === 0) return;
  console.error(
    discovered ? `Discovered these edges. Paste them into ${options.site}:` : 'The edges, as learnt:',
  );
  console.log(edgeLines(model));
}
