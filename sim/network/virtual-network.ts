// A discrete-event simulation of the cameras' network, which can lose, repeat, delay and block messages.
import type { Peer } from '../../coordinator-free/peer/peer.js';
import type { PeerOutput } from '../../coordinator-free/peer/types.js';
import { Random } from '../../math/random.js';
import { EventQueue } from './event-queue.js';

const LEAST_DELAY_MS = 1;

export interface Span {
  fromSeconds: number;
  untilSeconds: number;
}

export interface WireFaults {
  /** The chance that a message is lost, and that it arrives twice. */
  loss?: number;
  repeat?: number;
  /** Each message takes the delay and a random part of the jitter, which reorders them. */
  delaySeconds?: number;
  jitterSeconds?: number;
  /** These cameras hear only each other. With `oneWay` they still hear the rest, but are not heard. */
  partitions?: readonly (Span & { cameras: readonly string[]; oneWay?: boolean })[];
}

export type NetworkPeer = Pick<Peer, 'finished' | 'dueSeconds' | 'receive' | 'drain'>;

/** A station is one camera's simulated machine on the virtual network. */
export interface Station {
  readonly camera: string;
  /** When it must next be woken, if no message comes first. */
  readonly dueSeconds: number;
  readonly finished: boolean;
  /** Ticks its peer and gives it what the camera has seen. Undefined while the machine is down. */
  wake(seconds: number): NetworkPeer | undefined;
  /** Returns the messages that really leave the machine. */
  handle(output: PeerOutput): PeerOutput['messages'];
}

/** The network's record of one station. */
interface Slot {
  station: Station;
  alarmMs: number;
  awakeAtMs: number;
  peer: NetworkPeer | undefined;
  finished: boolean;
}

interface Delivery {
  slot: Slot;
  /** Undefined for an alarm, which only wakes the station. */
  payload: Uint8Array | undefined;
  from: string;
}

export interface NetworkOptions {
  startSeconds?: number;
  faults?: WireFaults;
  seed?: number;
  /** Sees every message that is sent. */
  onMessage?(from: string, to: string, payload: Uint8Array): void;
}

/** Carries real peers' messages on a virtual clock. One seed gives one run. */
export class VirtualNetwork {
  private nowMs: number;
  private unfinished: number;
  private readonly slots = new Map<string, Slot>();
  private readonly queue = new EventQueue<Delivery>();
  private readonly random: Random;

  constructor(
    stations: readonly Station[],
    private readonly options: NetworkOptions = {},
  ) {
    this.nowMs = Math.floor(1000 * (options.startSeconds ?? 0));
    this.random = new Random(options.seed ?? 0);
    this.unfinished = stations.length;
    for (const station of stations) {
      const slot: Slot = { station, alarmMs: Infinity, awakeAtMs: NaN, peer: undefined, finished: false };
      this.slots.set(station.camera, slot);
      this.setAlarm(slot, this.nowMs);
    }
  }

  get seconds(): number {
    return this.nowMs / 1000;
  }

  /** Runs until every station has finished, and says whether they did in time. */
  run(untilSeconds: number, afterMoment?: () => void): boolean {
    const awake: Slot[] = [];
    while (this.unfinished > 0 && this.queue.nextMs < Infinity && this.queue.nextMs <= 1000 * untilSeconds) {
      const nowMs = (this.nowMs = this.queue.nextMs);
      for (const { slot, payload, from } of this.queue.take()) {
        if (!payload && slot.alarmMs !== nowMs) continue;
        if (slot.awakeAtMs !== nowMs) {
          slot.awakeAtMs = nowMs;
          slot.peer = slot.station.wake(this.seconds);
          awake.push(slot);
        }
        if (payload) slot.peer?.receive(from, payload);
      }
      for (const slot of awake) this.drain(slot);
      if (awake.length > 0) afterMoment?.();
      awake.length = 0;
    }
    return this.unfinished === 0;
  }

  private drain(slot: Slot): void {
    const { station, peer } = slot;
    if (peer)
      for (const { to, payload } of station.handle(peer.drain())) this.send(station.camera, to, payload);
    const { finished } = station;
    this.unfinished += Number(slot.finished) - Number(finished);
    slot.finished = finished;
    if (slot.alarmMs <= this.nowMs) slot.alarmMs = Infinity;
    this.setAlarm(slot, Math.max(this.nowMs + 1, Math.ceil(1000 * station.dueSeconds - 1e-3)));
  }

  private setAlarm(slot: Slot, atMs: number): void {
    if (atMs === slot.alarmMs) return;
    slot.alarmMs = atMs;
    if (atMs < Infinity) this.queue.add(atMs, { slot, payload: undefined, from: '' });
  }

  private send(from: string, to: string, payload: Uint8Array): void {
    const { faults, onMessage } = this.options;
    const { random } = this;
    const delivery = { slot: this.slots.get(to)!, payload, from };
    onMessage?.(from, to, payload);
    if (!faults) return this.queue.add(this.nowMs + LEAST_DELAY_MS, delivery);
    const { loss = 0, repeat = 0, delaySeconds = 0, jitterSeconds = 0 } = faults;
    if (this.isCut(faults, from, to) || random.chance(loss)) return;
    for (let copies = random.chance(repeat) ? 2 : 1; copies > 0; copies--) {
      const delayMs = Math.round(1000 * (delaySeconds + jitterSeconds * random.next()));
      this.queue.add(this.nowMs + Math.max(LEAST_DELAY_MS, delayMs), delivery);
    }
  }

  private isCut({ partitions }: WireFaults, from: string, to: string): boolean {
    for (const { cameras, oneWay, fromSeconds, untilSeconds } of partitions ?? []) {
      if (this.seconds < fromSeconds || this.seconds >= untilSeconds) continue;
      const inside = cameras.includes(from);
      if (inside !== cameras.includes(to) && (inside || !oneWay)) return true;
    }
    return false;
  }
}
