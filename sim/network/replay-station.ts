// One camera of a causal replay. It hands its peer each report at the time that the tracker made it.
import type { TrackerReport } from '../../agent/observations/replayed-reports.js';
import type { Peer } from '../../coordinator-free/peer/peer.js';
import type { PeerOutput } from '../../coordinator-free/peer/types.js';
import type { IdleTimes } from './idle-times.js';
import type { Station } from './virtual-network.js';

export class ReplayStation implements Station {
  private next = 0;
  private seconds = -Infinity;

  /**
   * `reports` are in order. The source does not end after them, since a device would not know that nobody else will
   * come, until `endSeconds` of the network.
   */
  constructor(
    readonly camera: string,
    readonly peer: Peer,
    private readonly reports: readonly TrackerReport[],
    private readonly idle: IdleTimes,
    private readonly endSeconds: number,
    private readonly onOutput: (output: PeerOutput, seconds: number) => void,
  ) {}

  get finished(): boolean {
    return this.next === this.reports.length && this.peer.isIdle;
  }

  get dueSeconds(): number {
    const report = this.reports[this.next];
    const endSeconds = this.seconds < this.endSeconds ? this.endSeconds : Infinity;
    return Math.min(this.peer.dueSeconds, report ? this.idle.toNetwork(report.atSeconds) : endSeconds);
  }

  wake(seconds: number): Peer {
    const { peer, reports } = this;
    const nowSeconds = this.idle.toRecording((this.seconds = seconds));
    peer.tick(seconds, nowSeconds);
    for (; reports[this.next]?.atSeconds <= nowSeconds; this.next++)
      peer.observe(reports[this.next].observation, reports[this.next].inView);
    peer.advance(seconds < this.endSeconds ? nowSeconds : Infinity);
    return peer;
  }

  handle(output: PeerOutput): PeerOutput['messages'] {
    this.onOutput(output, this.idle.toRecording(this.seconds));
    return output.messages;
  }
}
