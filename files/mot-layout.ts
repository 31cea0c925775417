// Finds where the rows of a MOTChallenge file start, and which delimiter and columns they have.
import { lineError } from './errors.js';
import { parseNumber } from './numbers.js';
import { DELIMITERS, MAX_TITLE_LINES, splitLine } from './rows.js';
import { plainKey } from './spelling.js';
import { filledLines } from './text.js';

export const MOT_COLUMNS = ['frame', 'id', 'left', 'top', 'width', 'height', 'score', 'class', 'visibility'];
export const BOX_COLUMN_COUNT = 6;

const COLUMN_NAMES = [
  /^frame(id|no|number|index)?$/,
  /^(track|object|target|person)?id$/,
  /^(b?box|bb)?(left|x|x1|xmin)$/,
  /^(b?box|bb)?(top|y|y1|ymin)$/,
  /^(b?box|bb)?(width|w)$/,
  /^(b?box|bb)?(height|h)$/,
  /^(conf|confidence|score|flag|mark)$/,
  /^(class|classid)$/,
  /^(vis|visibility)$/,
];

/** What a spreadsheet writes in a cell that it could not work out or fit. */
const SPREADSHEET_ERROR = /^(#N\/A|#[A-Z][A-Z/0]*[!?]|#{3,}(?=[,;\t|]))/;

export function isComment(content: string): boolean {
  return content.startsWith('#') && !SPREADSHEET_ERROR.test(content);
}

/** Where a MOT file's rows start and how they are laid out. */
export interface MotLayout {
  line: number;
  start: number;
  delimiter: string;
  /** Where each of MOT_COLUMNS is, or -1. */
  columns: number[];
}

/** Skips titles and follows a header, if there is one. Undefined for a file with no rows. */
export function findMotLayout(path: string, text: string): MotLayout | undefined {
  let columns: number[] | undefined;
  let firstTitle: number | undefined;
  let titles = 0;
  for (const { line, start, content } of filledLines(text)) {
    const splits = DELIMITERS.map((delimiter) => {
      const cells = splitLine(content.slice(0, 100_000), delimiter);
      return { delimiter, cells, numbers: cells.filter((cell) => !Number.isNaN(parseNumber(cell))).length };
    });
    if (splits.some(({ cells }) => cells.length === 0)) continue;
    const best = splits.reduce((a, b) => (b.numbers > a.numbers ? b : a));
    // A damaged first row is still mostly numbers, and must not pass for a title.
    if (best.numbers >= 3 && best.numbers > best.cells.length / 2 && !isComment(content)) {
      // With decimal commas, a comma can split a row into as many numbers as the true delimiter does.
      const clean = splits.find(
        ({ cells, numbers }) => numbers === cells.length && numbers >= BOX_COLUMN_COUNT,
      );
      const { delimiter } = clean ?? best;
      return { line, start, delimiter, columns: columns ?? MOT_COLUMNS.map((_, column) => column) };
    }
    columns = splits.map(({ cells }) => columnsOfHeader(path, line, cells)).find(Boolean) ?? columns;
    if (!isComment(content)) firstTitle ??= line;
    if (++titles > MAX_TITLE_LINES) break;
  }
  if (titles <= MAX_TITLE_LINES && (columns || firstTitle === undefined)) return undefined;
  throw lineError(
    path,
    firstTitle ?? 1,
    'this is not a MOT file. Its rows start frame,id,left,top,width,height.',
  );
}

function columnsOfHeader(path: string, line: number, cells: string[]): number[] | undefined {
  const names = cells.map((cell) => plainKey(cell).replace(/[#<>]/g, ''));
  if (names.length < BOX_COLUMN_COUNT || !names.some((name) => COLUMN_NAMES[0].test(name))) return undefined;
  if (names.some((name) => /^(b?box|bb)?(x2|xmax|right)$/.test(name))) {
    throw lineError(path, line, "the header names a box's corners. Give left, top, width and height.");
  }
  const columns = COLUMN_NAMES.map((pattern, column) => {
    // In MOT15, x and y are a position on the ground, and the box is bb_left and bb_top.
    const matches = names.flatMap((name, i) => (pattern.test(name) ? [i] : []));
    return matches.find((i) => names[i].includes(MOT_COLUMNS[column])) ?? matches[0] ?? -1;
  });
  if (columns.slice(0, BOX_COLUMN_COUNT).includes(-1)) return undefined;
  const inUsualOrder = columns.every((at, column) => at === column || at === -1);
  return inUsualOrder ? MOT_COLUMNS.map((_, column) => column) : columns;
}
