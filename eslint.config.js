import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';
import { noImportCircle } from './scripts/no-import-circle.js';

/** Which other folders each folder may import. */
const mayImport = {
  math: [],
  protocol: [],
  'coordinator-free': ['math', 'protocol'],
  files: ['math', 'protocol'],
  agent: ['math', 'protocol', 'coordinator-free', 'files'],
  runner: ['protocol', 'coordinator-free', 'files', 'agent', 'sim'],
  doctor: ['math', 'protocol', 'coordinator-free', 'files', 'agent'],
  evaluation: ['math', 'protocol', 'files'],
  sim: ['math', 'protocol', 'coordinator-free', 'files', 'agent', 'evaluation'],
  viewer: ['math', 'protocol', 'files'],
  deploy: ['protocol', 'files'],
};
const folders = [...Object.keys(mayImport), 'cli', 'test', 'bench', 'scripts'];
const pureFolders = ['math', 'coordinator-free'];

function importRules(folder, allowed = mayImport[folder], files = `${folder}/**`) {
  const banned = folders.filter((other) => other !== folder && !allowed.includes(other));
  const patterns = [
    {
      regex: `^(\\.\\./)+(${banned.join('|')})/`,
      message: `${folder}/ may import only: ${allowed.join(', ') || 'itself'}.`,
    },
  ];
  if (pureFolders.includes(folder)) patterns.push({ regex: '^[^.]', message: `${folder}/ does no I/O.` });
  return { files: [files], rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

export default tseslint.config(
  { ignores: ['dist', 'out', 'test/compatibility/releases'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['**/*.ts', '**/*.tsx'],
    ignores: ['test/**'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  {
    files: ['index.ts', 'cli/**/*.ts', ...Object.keys(mayImport).map((folder) => `${folder}/**/*.ts`)],
    ignores: ['viewer/page/**'],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-misused-promises': 'error',
    },
  },
  Object.keys(mayImport).map((folder) => importRules(folder)),
  // The real sets are tracked as `baton run` tracks them.
  importRules('sim', [...mayImport.sim, 'runner'], 'sim/experiments/real-sets.ts'),
  {
    plugins: { baton: { rules: { 'no-import-circle': noImportCircle } } },
    rules: { 'baton/no-import-circle': 'error' },
  },
  {
    files: pureFolders.map((folder) => `${folder}/**`),
    rules: {
      'no-restricted-globals': [
        'error',
        'Date',
        'performance',
        'process',
        'setTimeout',
        'setInterval',
        'fetch',
      ],
      'no-restricted-properties': ['error', { object: 'Math', property: 'random' }],
    },
  },
);
