// An ESLint rule against circles of imports. The published rules skip imports of types, and do not treat a folder as
// one unit.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import ts from 'typescript';

/** For each folder, which of its entries (files and folders) import which. */
const graphs = new Map();

function sourcesUnder(path) {
  if (statSync(path).isDirectory())
    return readdirSync(path).flatMap((name) => sourcesUnder(join(path, name)));
  return /\.tsx?$/.test(path) ? [path] : [];
}

/** The file or folder in `folder` that holds `path`, with no extension. */
function entryOf(folder, path) {
  const [first, ...rest] = relative(folder, path).split(sep);
  return rest.length > 0 ? `${first}/` : first.replace(/\.[jt]sx?$/, '');
}

function graphOf(folder) {
  if (graphs.has(folder)) return graphs.get(folder);
  const graph = new Map();
  for (const file of sourcesUnder(folder)) {
    const from = entryOf(folder, file);
    if (!graph.has(from)) graph.set(from, new Set());
    for (const { fileName } of ts.preProcessFile(readFileSync(file, 'utf8')).importedFiles) {
      if (fileName.startsWith('.')) graph.get(from).add(entryOf(folder, resolve(dirname(file), fileName)));
    }
  }
  graphs.set(folder, graph);
  return graph;
}

/** The shortest chain of imports, or undefined. */
function chainBetween(graph, start, goal) {
  const chains = new Map([[start, [start]]]);
  for (const [entry, chain] of chains) {
    for (const next of graph.get(entry) ?? []) if (!chains.has(next)) chains.set(next, [...chain, next]);
  }
  return chains.get(goal);
}

/** Among the files and folders of any one folder, imports run one way. The top folders have a table of their own. */
export const noImportCircle = {
  create(context) {
    const check = ({ source }) => {
      if (typeof source?.value !== 'string' || !source.value.startsWith('.')) return;
      const target = resolve(dirname(context.filename), source.value);
      let folder = dirname(context.filename);
      while (!target.startsWith(folder + sep)) folder = dirname(folder);
      if (folder === context.cwd) return;
      const from = entryOf(folder, context.filename);
      const chain = chainBetween(graphOf(folder), entryOf(folder, target), from);
      if (chain)
        context.report({
          node: source,
          message: `Imports run in a circle: ${[from, ...chain].join(' > ')}.`,
        });
    };
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportNamedDeclaration: check,
      ExportAllDeclaration: check,
    };
  },
};
