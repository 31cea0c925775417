import type { Stay } from '../view-data.js';
import type { Scene } from './scene.js';
import type { Query } from './search.js';
import type { Person } from './stay-index.js';

export const TABS = ['People', 'Cameras', 'Flows', 'Learnt', 'Solver', 'Notices'] as const;
export type Tab = (typeof TABS)[number];

/** What the operator has chosen to look at. */
export interface Focus {
  tab: Tab;
  /** A person is held by one of their stays, so that the choice follows a revision of identity. */
  stayId?: string;
  camera?: string;
  edge?: [string, string];
  query: Query;
}

export interface Chosen {
  person: Person;
  stay: Stay;
}

export interface Actions {
  focus(change: Partial<Focus>): void;
  /** Also brings the stay into the timeline's range, and closes in on the `journey` if that is short. */
  showStay(stay: Stay, journey?: readonly Stay[]): void;
  showCamera(camera: string): void;
  showEdge(from: string, to: string): void;
}

/** What every part of the page is given. */
export interface ViewProps {
  scene: Scene;
  focus: Focus;
  chosen?: Chosen;
  inView: ReadonlySet<Stay>;
  actions: Actions;
}
