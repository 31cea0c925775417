import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';

/** Which other folders each folder may import. */
const mayImport = {
  math: [],
  protocol: [],
  'coordinator-free': ['math', 'protocol'],
  agent: ['math', 'protocol', 'coordinator-free'],
  sim: ['math', 'protocol', 'coordinator-free', 'agent'],
  viewer: ['protocol'],
  deploy: ['protocol'],
};
const folders = [...Object.keys(mayImport), 'cli', 'test', 'bench', 'scripts'];
const pureFolders = ['math', 'coordinator-free'];

function importRules(folder) {
  const banned = folders.filter((other) => other !== folder && !mayImport[folder].includes(other));
  const patterns = [
    {
      regex: `^(\\.\\./)+(${banned.join('|')})/`,
      message: `${folder}/ may import only: ${mayImport[folder].join(', ') || 'itself'}.`,
    },
  ];
  if (pureFolders.includes(folder)) patterns.push({ regex: '^[^.]', message: `${folder}/ does no I/O.` });
  return { files: [`${folder}/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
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
  Object.keys(mayImport).map(importRules),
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
