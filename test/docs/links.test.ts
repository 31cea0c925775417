import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';

const ROOT = join(import.meta.dirname, '../..');
const DOCS = readdirSync(join(ROOT, 'docs'), { recursive: true }) as string[];
const PAGES = ['README.md', ...DOCS.filter((file) => file.endsWith('.md')).map((file) => `docs/${file}`)];

const textOf = (page: string) => readFileSync(join(ROOT, page), 'utf8');
const proseOf = (page: string) => textOf(page).replace(/^```[^]*?^```/gm, '');
const allOf = (text: string, pattern: RegExp) => [...text.matchAll(pattern)].map((match) => match[1]);

/** The anchors that GitHub gives to a page's headings. */
function anchorsOf(page: string) {
  return allOf(proseOf(page), /^#+ (.*)$/gm).map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, '')
      .replaceAll(' ', '-'),
  );
}

function linksOf(page: string) {
  return allOf(proseOf(page), /\]\((?!\w+:)([^)]+)\)/g).map((link) => {
    const [path, anchor] = link.split('#');
    return { link, file: path ? join(dirname(page), path) : page, anchor };
  });
}

/** Words of code that start with one of the repository's folders, or that name a source file. */
function pathsOf(page: string) {
  const folders = readdirSync(ROOT).filter((name) => !['out', 'dist', 'node_modules'].includes(name));
  const blocks = allOf(textOf(page), /^```sh\n([^]*?)^```/gm);
  const spans = allOf(proseOf(page), /(?<!\[)`([^`]+)`/g);
  const words = [...blocks, ...spans].flatMap((code) => code.split(/\s+/));
  return words.filter(
    (word) => /^[\w.-]+\//.test(word) && (folders.includes(word.split('/')[0]) || /\.[jt]sx?$/.test(word)),
  );
}

test.each(PAGES)('every link, anchor and repository path in %s exists', (page) => {
  const brokenLinks = linksOf(page).filter(
    ({ file, anchor }) => !existsSync(join(ROOT, file)) || (anchor && !anchorsOf(file).includes(anchor)),
  );
  expect(brokenLinks.map(({ link }) => link)).toEqual([]);
  expect(pathsOf(page).filter((path) => !existsSync(join(ROOT, path)))).toEqual([]);
});

test('the README links to every page', () => {
  const linked = linksOf('README.md').map(({ file }) => file);
  expect(PAGES.slice(1).filter((page) => !linked.includes(page))).toEqual([]);
});
