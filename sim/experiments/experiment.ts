// What every experiment is given, and what it returns.
import type { PlotOptions } from '@observablehq/plot';
import type { Scenario } from '../../files/scenario.js';

/** One line of a CSV file. A figure that does not apply is left out. */
export type Row = Record<string, string | number | undefined>;

export interface Figure {
  title: string;
  caption: string;
  plot: PlotOptions;
}

export interface Table {
  header: string[];
  cells: string[][];
}

/** What an experiment found. */
export interface Report {
  title: string;
  /** What was run, in a few sentences. */
  setting: string;
  findings: string[];
  /** Each run by itself. */
  runs: Row[];
  /** Means and standard deviations over the seeds. */
  summary: Row[];
  /** The summary, as people read it. */
  table: Table;
  /** Energy and bound, round by round. */
  traces?: Row[];
  figures: Figure[];
}

export interface ExperimentOptions {
  seeds: readonly number[];
  looks: Scenario['looks'];
  /** The largest grid of the size sweep. */
  maxCameras: number;
  onProgress: (share: number) => void;
}

export interface Experiment {
  /** As many as finish in under three minutes on one core. */
  defaultSeeds: number;
  run(options: ExperimentOptions): Promise<Report>;
}
