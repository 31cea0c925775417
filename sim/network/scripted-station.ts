// What the two kinds of simulated camera share: playing a script of observations and faults.
import { reportsInView, type TrackerReport } from '../../agent/observations/replayed-reports.js';
import type { PeerOutput } from '../../coordinator-free/peer/types.js';
import type { Observation } from '../../protocol/observation.js';
import type { NetworkPeer, Span, Station } from './virtual-network.js';

export interface CameraFaults {
  /**
   * It is down, and then restarts from its store. With `diesBeforeSending` it runs on until it next stores
   * something, and dies before it sends that.
   */
  outages?: readonly (Span & { diesBeforeSending?: boolean })[];
  /**
   * Steps of its wall clock. If this is given, even as an empty list, the camera is live and takes its times
   * from that clock.
   */
  clockSteps?: readonly { atSeconds: number; bySeconds: number }[];
}

export interface Script {
  camera: string;
  mode: 'batch' | 'online';
  observations: readonly Observation[];
  /** When the source ends. */
  endSeconds: number;
  faults?: CameraFaults;
}

/** A simulated device: people pass, it crashes and restarts, and its clock jumps, all on the virtual clock. */
export abstract class ScriptedStation<Running extends NetworkPeer> implements Station {
  readonly camera: string;
  /** Undefined while the device is down. */
  peer: Running | undefined;
  /** Each run's monotonic clock starts afresh. */
  protected bootSeconds = 0;
  private readonly reports: TrackerReport[];
  private nextReport = 0;
  private readonly outages: NonNullable<CameraFaults['outages']>[number][];
  private hasBooted = false;
  private dying = false;
  private ended = false;

  constructor(private readonly script: Script) {
    const { camera, observations, mode, faults } = script;
    this.camera = camera;
    this.outages = [...(faults?.outages ?? [])].sort((a, b) => a.fromSeconds - b.fromSeconds);
    this.reports = observations.flatMap((observation) => {
      const left = { atSeconds: observation.leave, observation, inView: false };
      return mode === 'batch' ? [left] : [...reportsInView(observation), left];
    });
    this.reports.sort((a, b) => a.atSeconds - b.atSeconds);
  }

  get finished(): boolean {
    return this.peer?.finished ?? false;
  }

  get dueSeconds(): number {
    const { peer, outages } = this;
    if (!peer) return outages[0].untilSeconds;
    const seen = this.reports[this.nextReport]?.atSeconds ?? (this.ended ? Infinity : this.script.endSeconds);
    const failing = outages[0]?.diesBeforeSending ? outages[0].untilSeconds : outages[0]?.fromSeconds;
    return Math.min(peer.dueSeconds + this.bootSeconds, seen, failing ?? Infinity);
  }

  wake(seconds: number): Running | undefined {
    const { outages, reports } = this;
    for (; outages.length > 0 && seconds >= outages[0].untilSeconds; outages.shift()) this.peer = undefined;
    this.dying = outages.length > 0 && seconds >= outages[0].fromSeconds;
    if (this.dying && !(outages[0].diesBeforeSending && this.peer)) return (this.peer = undefined);
    if (!this.peer && this.hasBooted) this.bootSeconds = seconds;
    this.hasBooted = true;
    const peer = (this.peer ??= this.boot(seconds));
    this.tick(peer, seconds);
    for (; reports[this.nextReport]?.atSeconds <= seconds; this.nextReport++) {
      const { observation, inView } = reports[this.nextReport];
      this.observe(peer, observation, inView);
    }
    this.ended = seconds >= this.script.endSeconds;
    this.advance(peer, this.ended ? Infinity : seconds);
    return peer;
  }

  handle(output: PeerOutput): PeerOutput['messages'] {
    const dies = this.dying && output.store.length > 0;
    this.noteOutput(output, dies);
    if (!dies) return output.messages;
    this.peer = undefined;
    return [];
  }

  /** The sum of the wall clock's steps so far. */
  protected clockErrorSeconds(seconds: number): number {
    let sum = 0;
    for (const step of this.script.faults?.clockSteps ?? [])
      if (seconds >= step.atSeconds) sum += step.bySeconds;
    return sum;
  }

  // The times given to these methods are on the virtual clock.
  protected abstract boot(seconds: number): Running;
  protected abstract tick(peer: Running, seconds: number): void;
  protected abstract observe(peer: Running, observation: Observation, inView: boolean): void;
  protected abstract advance(peer: Running, seconds: number): void;
  /** With `dies`, the output is stored but none of it is sent. */
  protected abstract noteOutput(output: PeerOutput, dies: boolean): void;
}
