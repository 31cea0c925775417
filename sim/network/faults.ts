// The faults of a whole simulated site, and each camera's part of them.
import type { CameraFaults } from './scripted-station.js';
import type { WireFaults } from './virtual-network.js';

/**
 * How long a run may go on after the last observation and the last fault. A working network needs minutes.
 */
export const MOST_SETTLING_SECONDS = 86_400;

type OfCamera<List extends readonly unknown[] | undefined> = readonly (NonNullable<List>[number] & {
  camera: string;
})[];

/**
 * Times are on the observations' clock. A batch is solved after its recording has ended, so outages do not
 * affect it.
 */
export interface Faults extends WireFaults {
  outages?: OfCamera<CameraFaults['outages']>;
  clockSteps?: OfCamera<CameraFaults['clockSteps']>;
}

export function faultsOf(camera: string, faults: Faults | undefined): CameraFaults {
  const here = (fault: { camera: string }): boolean => fault.camera === camera;
  return { outages: faults?.outages?.filter(here), clockSteps: faults?.clockSteps?.filter(here) };
}

/** The time by which the sources, every outage and every partition have ended. */
export function healedAtSeconds(faults: Faults | undefined, endSeconds: number): number {
  return [...(faults?.outages ?? []), ...(faults?.partitions ?? [])].reduce(
    (latest, { untilSeconds }) => Math.max(latest, untilSeconds),
    endSeconds,
  );
}
