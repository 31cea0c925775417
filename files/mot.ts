// Reads and writes MOTChallenge files, which have one row for each box in each frame.
import { InputError } from '../protocol/input-error.js';
import { lineError } from './errors.js';
import { BOX_COLUMN_COUNT, findMotLayout, isComment, MOT_COLUMNS, type MotLayout } from './mot-layout.js';
import { NumberReader } from './numbers.js';
import { atLine, forEachRow } from './rows.js';
import { MAX_FRAMES } from './sequence-info.js';
import { checkRowCount, readText } from './text.js';

export { readSequenceInfo, type SequenceInfo } from './sequence-info.js';

/** Two files of this length can be scored within the heap that Node allows by default. */
export const MAX_MOT_ROWS = 2_000_000;
const LAST_MOT_CLASS = 13;

/** One box of a MOTChallenge file. Frames and pixels count from 1, as in the file. */
export interface MotRow {
  frame: number;
  /** -1 for a detection. */
  id: number;
  left: number;
  top: number;
  width: number;
  height: number;
  /** A detector's score. In truth, 0 marks a box to ignore. 1 if absent. */
  score?: number;
  /** Only in the MOT16 dialect, where 1 is a pedestrian. */
  classId?: number;
}

export interface MotOptions {
  /** The sequence's length. A later frame is an error. */
  frameCount?: number;
  /** Whether ids may repeat in a frame. By default they may if every id is -1. */
  detections?: boolean;
  /** The file has its own class list, so a class may be any whole number from 0. */
  ownClasses?: boolean;
}

interface NumberedRow extends MotRow {
  line: number;
}

/** The rows of a MOT file of either dialect, by frame and then id, whatever the file's order. */
export function readMot(path: string, options: MotOptions = {}): (MotRow & { score: number })[] {
  const text = readText(path);
  const layout = findMotLayout(path, text);
  if (!layout) return [];
  checkRowCount(path, text.slice(layout.start), MAX_MOT_ROWS, /^[^\n]/gm);
  const rows = readRows(path, text, layout, options).sort(compareRows);
  if (!(options.detections ?? rows.every(({ id }) => id === -1))) checkIdsAreUnique(path, rows);
  return rows.map(({ frame, id, left, top, width, height, score = 1, classId }) =>
    classId === undefined
      ? { frame, id, left, top, width, height, score }
      : { frame, id, left, top, width, height, score, classId },
  );
}

/** MOT15 rows, which every MOTChallenge tool reads, by frame and then id. */
export function formatMot(rows: Iterable<MotRow>): string {
  const rounded = (value: number): number => Math.round(100 * value) / 100;
  const lines = [...rows].sort(compareRows).map(({ frame, id, left, top, width, height, score = 1 }) => {
    const box = [left, top, Math.max(width, 0.01), Math.max(height, 0.01)].map(rounded);
    return `${frame},${id},${box.join(',')},${Number(score.toPrecision(6))},-1,-1,-1\n`;
  });
  return lines.join('');
}

function compareRows(a: MotRow, b: MotRow): number {
  const byBox = (): number => a.left - b.left || a.top - b.top || a.width - b.width || a.height - b.height;
  return a.frame - b.frame || a.id - b.id || (b.score ?? 1) - (a.score ?? 1) || byBox();
}

function readRows(path: string, text: string, layout: MotLayout, options: MotOptions): NumberedRow[] {
  const { frameCount = MAX_FRAMES, ownClasses } = options;
  const [firstClass, lastClass] = ownClasses ? [0, Infinity] : [1, LAST_MOT_CLASS];
  const { delimiter, columns } = layout;
  const source = { path, text: text.slice(layout.start), firstLine: layout.line, delimiter };
  const numbers = new NumberReader(() => {
    // Only cells with a point or a comma show the decimal mark. In unquoted CSV it can only be a point. Digits are made
    // alike to keep the set small.
    const patterns = new Set<string>();
    if (delimiter === ',' && !source.text.includes('"')) return patterns;
    forEachRow(source, ({ cells }) => {
      for (const cell of cells) if (/[.,]/.test(cell)) patterns.add(cell.replace(/[1-9]/g, '1'));
    });
    return patterns;
  }, delimiter);
  const rows: NumberedRow[] = [];
  let cellCount: number | undefined;
  let hasClasses = true;
  forEachRow(source, ({ line, cells }) => {
    if (cells[0].startsWith('#') && isComment(cells.join())) return;
    atLine(path, line, () => {
      checkCellCount(cells.length, (cellCount ??= cells.length), delimiter);
      const [frame, id, left, top, width, height, score, classId, visibility] = columns.map((at, column) =>
        at < 0 || at >= cells.length ? NaN : numbers.read(cells[at], MOT_COLUMNS[column]),
      );
      const row = {
        frame,
        id,
        left,
        top,
        width,
        height,
        score: Number.isNaN(score) ? 1 : score,
        classId,
        line,
      };
      checkRow(row, frameCount);
      // In MOT15 these two columns are a position on the ground, or -1.
      hasClasses &&=
        Number.isInteger(classId) && classId >= firstClass && classId <= lastClass && !(visibility > 1);
      rows.push(row);
    });
  });
  if (!hasClasses) for (const row of rows) row.classId = undefined;
  return rows;
}

function checkCellCount(count: number, expected: number, delimiter: string): void {
  if (count < BOX_COLUMN_COUNT) {
    throw new InputError(`the row has ${count} values. It must start frame,id,left,top,width,height.`);
  }
  if (count === expected) return;
  const advice =
    delimiter === ',' ? 'Complete or remove it, and write decimals with a point.' : 'Complete or remove it.';
  throw new InputError(`the row has ${count} values and the first row has ${expected}. ${advice}`);
}

function checkRow({ frame, id, left, top, width, height }: MotRow, frameCount: number): void {
  if (!Number.isInteger(frame) || frame < 1) {
    throw new InputError(`the frame is ${frame}. Frames are whole numbers that count from 1.`);
  }
  if (frame > frameCount) {
    throw new InputError(
      `frame ${frame} is past the sequence's end, frame ${frameCount}. Check that the files belong together.`,
    );
  }
  if (!Number.isSafeInteger(id)) throw new InputError(`the id is ${id}. Use a whole number.`);
  if (!(width > 0 && height > 0) || Number.isNaN(left + top)) {
    throw new InputError(
      `the box has no size (width ${width}, height ${height}). Correct or remove the row.`,
    );
  }
}

function checkIdsAreUnique(path: string, sorted: NumberedRow[]): void {
  for (let i = 1; i < sorted.length; i++) {
    const { frame, id, line } = sorted[i];
    if (frame !== sorted[i - 1].frame || id !== sorted[i - 1].id) continue;
    const [first, second] = [line, sorted[i - 1].line].sort((a, b) => a - b);
    const advice =
      id === -1 ? 'These are detections: run baton track on them first.' : 'Keep one of the boxes.';
    throw lineError(
      path,
      second,
      `id ${id} is repeated in frame ${frame}; it is also on line ${first}. ${advice}`,
    );
  }
}
