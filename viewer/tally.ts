// Counts observations, handovers and returns.
import type { CameraCounts, Counts, Flow, IdentifiedObservation } from './view-data.js';

export function noCounts(): CameraCounts {
  return {
    observations: 0,
    provisional: 0,
    firstSeen: 0,
    handoversIn: 0,
    handoversOut: 0,
    returns: 0,
    secondsInView: 0,
  };
}

/** Counts for each camera, and flows between cameras. */
export class Tally {
  private readonly cameras = new Map<string, CameraCounts>();
  private readonly flows = new Map<string, Map<string, Flow>>();

  constructor(start?: Counts) {
    for (const [camera, counts] of start?.cameras ?? []) this.cameras.set(camera, { ...counts });
    for (const flow of start?.flows ?? []) Object.assign(this.flow(flow.from, flow.to), flow);
  }

  /** A handover counts at the time of the observation that it leads to. */
  add(observation: IdentifiedObservation, previous: { leave: number } | undefined): void {
    const { camera, previousCamera } = observation;
    const counts = this.countsOf(camera);
    counts.observations++;
    counts.secondsInView += observation.leave - observation.enter;
    if (observation.provisional) counts.provisional++;
    if (observation.alongside !== undefined) return;
    if (previousCamera === undefined) counts.firstSeen++;
    else if (previousCamera === camera) counts.returns++;
    else {
      counts.handoversIn++;
      this.countsOf(previousCamera).handoversOut++;
      const flow = this.flow(previousCamera, camera);
      flow[observation.provisional ? 'provisional' : 'final']++;
      if (!previous) return;
      flow.timed++;
      flow.travelSeconds += observation.enter - previous.leave;
    }
  }

  counts(): Counts {
    return { cameras: [...this.cameras], flows: [...this.flows.values()].flatMap((to) => [...to.values()]) };
  }

  private countsOf(camera: string): CameraCounts {
    let counts = this.cameras.get(camera);
    if (!counts) this.cameras.set(camera, (counts = noCounts()));
    return counts;
  }

  private flow(from: string, to: string): Flow {
    let leaving = this.flows.get(from);
    if (!leaving) this.flows.set(from, (leaving = new Map()));
    let flow = leaving.get(to);
    if (!flow) leaving.set(to, (flow = { from, to, final: 0, provisional: 0, timed: 0, travelSeconds: 0 }));
    return flow;
  }
}
