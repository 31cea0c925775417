// Reads one camera's result and truth, works out which classes are people, and says what will not be scored.
import { type ClassList, findClassList, PERSON_CLASS_NAME } from '../files/class-list.js';
import { quote, quoteSome } from '../files/errors.js';
import { type MotRow, readMot } from '../files/mot.js';
import { plainKey } from '../files/spelling.js';
import { counted } from '../protocol/counted.js';
import { InputError } from '../protocol/input-error.js';
import { MOT_CLASS_NAMES, type MotRules, PEDESTRIAN, rulesFor } from './mot-rules.js';

/** A class that MOTChallenge lacks. It is neither scored nor excused. */
const OTHER_CLASS = 0;
const MOST_CLASSES_NAMED = 12;

interface ScoredBoxes {
  result: MotRow[];
  truth: MotRow[];
  rules: MotRules;
  warnings: string[];
}

/** A file's rows with MOTChallenge's class numbers, and each row's class as the file knows it. */
interface Boxes {
  rows: MotRow[];
  classNames: string[];
}

export function readScoredBoxes(
  resultPath: string | undefined,
  truthPath: string,
  { name, frameCount, rules: chosen }: { name: string; frameCount?: number; rules?: MotRules },
): ScoredBoxes {
  const read = (path: string): [MotRow[], ClassList | undefined] => {
    const list = chosen === 'MOT15' ? undefined : findClassList(path);
    const rows = readMot(path, { frameCount, detections: false, ownClasses: list !== undefined });
    return [rows, rows[0]?.classId === undefined ? undefined : list];
  };
  const warnings: string[] = [];
  const [reported, resultList] = resultPath === undefined ? [[]] : read(resultPath);
  const result = resultList ? peopleIn(resultPath!, reported, resultList, warnings) : reported;

  const [written, list] = read(truthPath);
  const truth = list ? withMotClasses(truthPath, written, list) : withUsualClasses(written);
  const rules = chosen ?? rulesFor(truth.rows, name);
  const reasons = truth.rows.flatMap(({ score, classId = PEDESTRIAN }, at) => {
    if (rules !== 'MOT15' && classId !== PEDESTRIAN) return [truth.classNames[at]];
    return score === 0 ? ['marked to ignore'] : [];
  });
  const advice =
    !list && rules !== 'MOT15' && truth.rows.every(({ classId = PEDESTRIAN }) => classId !== PEDESTRIAN)
      ? " If the classes are not MOTChallenge's, put their names in labels.txt beside it, one on each line."
      : '';
  if (reasons.length > 0) warnings.push(describeDropped(truthPath, reasons) + advice);
  return { result, truth: truth.rows, rules, warnings };
}

function withUsualClasses(rows: MotRow[]): Boxes {
  const names = MOT_CLASS_NAMES.map((name, index) => `of class ${index + 1} (${name})`);
  return { rows, classNames: rows.map(({ classId = PEDESTRIAN }) => names[classId - 1]) };
}

function withMotClasses(path: string, rows: MotRow[], list: ClassList): Boxes {
  const used = new Set(rows.map(({ classId }) => classId!));
  // CVAT counts from 1, and tools in the manner of YOLO from 0.
  const first = used.has(0) ? 0 : 1;
  const unlisted = [...used].find((classId) => classId - first >= list.names.length);
  if (unlisted !== undefined) {
    throw new InputError(
      `${path}: it has class ${unlisted}, but ${list.path} lists only ${list.names.length}. Check that they belong together.`,
    );
  }
  const motClasses = list.names.length === 1 ? [PEDESTRIAN] : list.names.map(motClassOf);
  if (!motClasses.includes(PEDESTRIAN)) {
    throw new InputError(
      `${list.path}: no class is named as a person: it has ${quoteSome(list.names)}. Rename the right one to "person".`,
    );
  }
  const names = list.names.map((name) => `of class ${quote(name)}`);
  return {
    rows: rows.map((row) => ({ ...row, classId: motClasses[row.classId! - first] })),
    classNames: rows.map(({ classId }) => names[classId! - first]),
  };
}

function motClassOf(name: string): number {
  if (PERSON_CLASS_NAME.test(name.toLowerCase())) return PEDESTRIAN;
  const index = MOT_CLASS_NAMES.findIndex((known) => plainKey(known) === plainKey(name));
  return index < 0 ? OTHER_CLASS : index + 1;
}

/** A result from a labelling tool has other classes too. A list by which it has no people is some other file's. */
function peopleIn(path: string, written: MotRow[], list: ClassList, warnings: string[]): MotRow[] {
  const { rows, classNames } = withMotClasses(path, written, list);
  const people = rows.filter(({ classId }) => classId === PEDESTRIAN);
  if (people.length === 0) return written;
  const reasons = classNames.filter((_, at) => rows[at].classId !== PEDESTRIAN);
  if (reasons.length > 0) warnings.push(describeDropped(path, reasons));
  return people;
}

function describeDropped(path: string, reasons: string[]): string {
  const counts = new Map<string, number>();
  for (const reason of reasons) counts.set(reason, (counts.get(reason) ?? 0) + 1);
  const parts = [...counts].sort((a, b) => b[1] - a[1]).map(([reason, count]) => `${count} ${reason}`);
  const shown =
    parts.slice(0, MOST_CLASSES_NAMED).join(', ') + (parts.length > MOST_CLASSES_NAMED ? ', and others' : '');
  return `${path}: ${counted(reasons.length, 'box', 'boxes')} not scored: ${shown}.`;
}
