// What the user has chosen, and the actions that change it.
import type { IdentifiedObservation } from '../view-data.js';
import type { Scene } from './scene.js';
import type { Query } from './search.js';
import type { Person } from './observation-index.js';

export const TABS = ['Site', 'People', 'Cameras', 'Flows', 'Learnt', 'Solver', 'Notices'] as const;
export type Tab = (typeof TABS)[number];

/** What the operator has chosen to look at. */
export interface Focus {
  tab: Tab;
  /**
   * A person is chosen through one of their observations, so that the choice follows a revision of identity.
   */
  observationId?: string;
  camera?: string;
  edge?: [string, string];
  query: Query;
}

export interface Chosen {
  person: Person;
  observation: IdentifiedObservation;
}

export interface Actions {
  focus(change: Partial<Focus>): void;
  /** Also moves the timeline to the observation, and zooms in on the person's `journey` if that is short. */
  showObservation(observation: IdentifiedObservation, journey?: readonly IdentifiedObservation[]): void;
  showCamera(camera: string): void;
  showEdge(from: string, to: string): void;
}

/** What every part of the page is given. */
export interface ViewProps {
  scene: Scene;
  focus: Focus;
  chosen?: Chosen;
  inView: ReadonlySet<IdentifiedObservation>;
  actions: Actions;
}
