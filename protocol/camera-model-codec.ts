// A camera's model as code uses it. It differs from the stored form (camera-model.ts, which explains each
// field) in a few names, and in having records where that has short lists.
import type {
  StoredCalibration,
  StoredCameraModel,
  StoredPassage,
  StoredTravel,
  StoredView,
} from './camera-model.js';

export interface Vector2 {
  x: number;
  y: number;
}

export interface View extends Omit<StoredView, 'staysPerSecond' | 'staySeconds' | 'height'> {
  observationsPerSecond: number;
  dwellSeconds: number;
  height: { base: number; perX: number; perY: number };
}

/** One number for each input of the regression of travel time. */
export interface TravelInputs {
  exitPace: number;
  exitX: number;
  exitY: number;
  entryPace: number;
  entryX: number;
  entryY: number;
}

export interface Travel extends Omit<StoredTravel, 'slopes' | 'centres'> {
  slopes: TravelInputs;
  centres: TravelInputs;
}

export interface Passage extends Omit<
  StoredPassage,
  'travel' | 'size' | 'strangerOdds' | 'drift' | 'acrossAxes'
> {
  travel: Travel;
  stature: StoredPassage['size'];
  strangerRatio?: number[];
  drift: Vector2;
  acrossAxes: { exit: Vector2; entry: Vector2 };
}

export interface Calibration extends Omit<StoredCalibration, 'leastOdds'> {
  leastRatio: number;
}

export interface AppearanceModel {
  descriptor: string;
  /**
   * For each of the descriptor's values: large if it changes little between two observations of one person.
   */
  weights: number[];
  cameras: Calibration[];
}

export interface CameraModel extends Omit<StoredCameraModel, 'views' | 'passages' | 'appearance'> {
  views: View[];
  passages: Passage[];
  appearance?: AppearanceModel;
}

const NAMES = {
  staysPerSecond: 'observationsPerSecond',
  staySeconds: 'dwellSeconds',
  size: 'stature',
  strangerOdds: 'strangerRatio',
  leastOdds: 'leastRatio',
};
const NAME_BY_KEY = new Map(Object.entries(NAMES));
const KEY_BY_NAME = new Map(Object.entries(NAMES).map(([key, name]) => [name, key]));

/** Keeps the order of the keys, which a model file shows. */
function renamed<Result>(record: object, names: ReadonlyMap<string, string>): Result {
  const entries = Object.entries(record).map(([key, value]) => [names.get(key) ?? key, value]);
  return Object.fromEntries(entries) as Result;
}

function namedInputs([exitPace, exitX, exitY, entryPace, entryX, entryY]: readonly number[]): TravelInputs {
  return { exitPace, exitX, exitY, entryPace, entryX, entryY };
}

function listedInputs({ exitPace, exitX, exitY, entryPace, entryX, entryY }: TravelInputs): number[] {
  return [exitPace, exitX, exitY, entryPace, entryX, entryY];
}

function decodeView(view: StoredView): View {
  const [base, perX, perY] = view.height;
  return renamed({ ...view, height: { base, perX, perY } }, NAME_BY_KEY);
}

function encodeView(view: View): StoredView {
  const { base, perX, perY } = view.height;
  return renamed({ ...view, height: [base, perX, perY] }, KEY_BY_NAME);
}

function decodePassage(passage: StoredPassage): Passage {
  const [x, y] = passage.drift;
  const [exitX, exitY, entryX, entryY] = passage.acrossAxes;
  const acrossAxes = { exit: { x: exitX, y: exitY }, entry: { x: entryX, y: entryY } };
  const { slopes, centres } = passage.travel;
  const travel = { ...passage.travel, slopes: namedInputs(slopes), centres: namedInputs(centres) };
  return renamed({ ...passage, travel, drift: { x, y }, acrossAxes }, NAME_BY_KEY);
}

function encodePassage(passage: Passage): StoredPassage {
  const { x, y } = passage.drift;
  const { exit, entry } = passage.acrossAxes;
  const acrossAxes = [exit.x, exit.y, entry.x, entry.y];
  const { slopes, centres } = passage.travel;
  const travel = { ...passage.travel, slopes: listedInputs(slopes), centres: listedInputs(centres) };
  return renamed({ ...passage, travel, drift: [x, y], acrossAxes }, KEY_BY_NAME);
}

export function decodeCameraModel(model: StoredCameraModel): CameraModel {
  const { views, passages, appearance } = model;
  return {
    ...model,
    views: views.map(decodeView),
    passages: passages.map(decodePassage),
    appearance: appearance && {
      ...appearance,
      cameras: appearance.cameras.map((each) => renamed<Calibration>(each, NAME_BY_KEY)),
    },
  };
}

export function encodeCameraModel(model: CameraModel): StoredCameraModel {
  const { views, passages, appearance } = model;
  return {
    ...model,
    views: views.map(encodeView),
    passages: passages.map(encodePassage),
    appearance: appearance && {
      ...appearance,
      cameras: appearance.cameras.map((each) => renamed<StoredCalibration>(each, KEY_BY_NAME)),
    },
  };
}
