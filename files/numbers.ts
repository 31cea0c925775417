// Reads numbers as they are written in any country, with a decimal point or comma and with thousands separators.
import { InputError } from '../protocol/input-error.js';
import { quote } from './errors.js';

const PLAIN = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
/** 1.234 and 1,234 are each a fraction in one country and a whole number in another. */
const AMBIGUOUS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
const GROUPED = /^[+-]?[1-9]\d{0,2}([.,'’\s])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?$/;

/** The number that `text` spells, taking a lone point or comma as the decimal mark; else NaN. */
export function parseNumber(text: string): number {
  if (PLAIN.test(text)) return finite(Number(text));
  const signed = text.replace('\u2212', '-');
  const pointed = signed.replace(',', '.');
  if (PLAIN.test(pointed)) return finite(Number(pointed));
  const separator = GROUPED.exec(signed)?.[1];
  return separator ? finite(Number(signed.replaceAll(separator, '').replace(',', '.'))) : NaN;
}

export function isAmbiguousNumber(text: string): boolean {
  return AMBIGUOUS.test(text);
}

/** Reads one file's numbers. Its other numbers decide what 1.234 or 1,234 means. */
export class NumberReader {
  private marks: Set<string> | undefined;

  /** `cells` gives every cell that should hold a number. It is called only if one is in doubt. */
  constructor(
    private readonly cells: () => Iterable<string>,
    private readonly delimiter: string,
  ) {}

  read(text: string, name: string): number {
    const value = parseNumber(text);
    if (Number.isNaN(value)) {
      throw new InputError(`${name} is ${text ? quote(text) : 'empty'}. Write a number, such as 12.5.`);
    }
    if (!isAmbiguousNumber(text)) return value;
    this.marks ??= decimalMarksIn(this.cells());
    const mark = text.at(-4) as string;
    const shownByFile = this.marks.has(mark) && this.marks.size === 1;
    const usual = this.marks.size === 0 && (mark === '.' || this.delimiter === ';');
    if (shownByFile || usual) return value;
    const whole = text.replace(mark, '');
    if (this.marks.has(`grouped by ${mark}`) && !this.marks.has(mark)) return Number(whole);
    if (this.marks.has(mark) && !this.marks.has(mark === '.' ? ',' : '.')) return value;
    throw new InputError(
      `${name} is ${quote(text)}, which could mean ${value} or ${whole}. ` +
        'Save the file with one decimal mark and no thousands separators.',
    );
  }
}

/** What the unambiguous cells show: "." or "," for a decimal mark, and "grouped by X" for a thousands separator. */
function decimalMarksIn(cells: Iterable<string>): Set<string> {
  const marks = new Set<string>();
  for (const cell of cells) {
    const last = Math.max(cell.lastIndexOf('.'), cell.lastIndexOf(','));
    if (last < 0 || isAmbiguousNumber(cell) || Number.isNaN(parseNumber(cell))) continue;
    const separator = GROUPED.exec(cell)?.[1];
    if (separator) marks.add(`grouped by ${separator}`);
    if (cell[last] !== separator) marks.add(cell[last]);
  }
  return marks;
}

function finite(value: number): number {
  return Number.isFinite(value) ? value : NaN;
}
