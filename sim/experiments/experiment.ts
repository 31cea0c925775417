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
  /** Of real recordings, and not simulated. */
  isReal?: boolean;
  /** What was run, in a few sentences. */
  setting: string;
  findings: string[];
  /** Each run by itself. */
  runs: Row[];
  /** Means and standard deviations over the seeds. */
  summary: Row[];
  /** The summary, as people read it. */
  table: Table;
  /** Whether the table has 95% intervals, in place of standard deviations. */
  hasIntervals?: boolean;
  /** Energy and bound, round by round. */
  traces?: Row[];
  figures: Figure[];
}

export interface ExperimentOptions {
  seeds: readonly number[];
  looks: Scenario['looks'];
  /** The largest grid of the size sweep. */
  maxCameras: number;
  /** Where the real sets are, if anywhere. */
  dataFolder: string;
  onProgress: (share: number) => void;
}

export interface Experiment {
  /** Few enough to finish within five minutes on one core. */
  defaultSeeds: number;
  run(options: ExperimentOptions): Promise<Report>;
}
