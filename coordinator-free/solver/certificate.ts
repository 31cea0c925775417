/** One camera's part of the energy and of its lower bound. The parts add up to the network's. */
export interface Certificate {
  energy: number;
  lowerBound: number;
}

/** How a batch ended, for this camera. */
export interface BatchResult extends Certificate {
  /** The gap over this camera's connected part of the network is within tolerance. */
  optimal: boolean;
  rounds: number;
  /** This camera's part of each round's energy and bound, up to the round that decided the stop. */
  trace: Certificate[];
}
