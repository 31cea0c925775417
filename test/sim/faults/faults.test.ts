import { expect, onTestFinished, test, vi } from 'vitest';
import { AgentClock } from '../../../agent/daemon/agent-clock.js';
import { FinalDelivery } from '../../../agent/daemon/final-delivery.js';
import { Retention } from '../../../agent/daemon/retention.js';
import { Ledger } from '../../../coordinator-free/peer/ledger.js';
import { PictureIdentities } from '../../../coordinator-free/peer/picture-identities.js';
import { runSeed } from '../../../sim/faults/run-seed.js';

const seeds = (count: number) => Array.from({ length: count }, (_, seed) => seed);

test('200 seeds of loss, repeats, delay, partitions, crashes, clock steps and broker faults break no guarantee', () => {
  const results = seeds(200).map(runSeed);
  // A network that linked nothing would keep every guarantee too.
  const total = (key: keyof (typeof results)[0]) => results.reduce((sum, result) => sum + result[key], 0);
  expect(total('links')).toBeGreaterThan(0.5 * total('observations'));
  expect(total('alongside')).toBeGreaterThan(50);
  expect(total('cuts')).toBeGreaterThan(10);
});

test('a camera that lets one identity into its picture twice is caught', () => {
  const broken = vi.spyOn(PictureIdentities.prototype, 'rivalsOf').mockReturnValue([]);
  onTestFinished(() => broken.mockRestore());
  expect(() => seeds(20).forEach((seed) => runSeed(24 * seed))).toThrow(/one person in one picture/);
});

test.each([
  ['a second claim outlives the first, whose camera was cut off', 2891],
  ['an unset clock steps before it is set, and retention keeps what it had stamped', 9740],
])('%s', (_, seed) => {
  expect(runSeed(seed).observations).toBeGreaterThan(0);
});

test('a seed replays exactly', () => {
  expect(runSeed(7)).toEqual(runSeed(7));
});

test('a camera that grants one observation twice is caught, and the seed is named', () => {
  const { receiveClaim } = Ledger.prototype;
  const broken = vi.spyOn(Ledger.prototype, 'receiveClaim').mockImplementation(function (
    this: Ledger,
    ...claim
  ) {
    const own = this.observations.get(claim[1]);
    if (own) own.successor = null;
    receiveClaim.apply(this, claim);
  });
  onTestFinished(() => broken.mockRestore());
  expect(() => seeds(200).forEach(runSeed)).toThrow(/^Seed \d+: \S+ has two successors/);
});

test('a camera that does not store its grants is caught', () => {
  const { drainInto } = Ledger.prototype;
  const broken = vi.spyOn(Ledger.prototype, 'drainInto').mockImplementation(function (this: Ledger, output) {
    drainInto.call(this, output);
    for (const stored of output.store) stored.successor = null;
  });
  onTestFinished(() => broken.mockRestore());
  expect(() => seeds(200).forEach(runSeed)).toThrow(/^Seed \d+: \S+ has two successors/);
});

test('an agent that does not follow its clock is caught', () => {
  const broken = vi.spyOn(AgentClock.prototype, 'tick').mockReturnValue(0);
  onTestFinished(() => broken.mockRestore());
  // Seed 0 has overlapping views, where the same fault shows as identities that never become final.
  expect(() => seeds(200).slice(1).forEach(runSeed)).toThrow(/has the wrong time/);
});

test('a retention that trusts the latest reading of the clock is caught', () => {
  const { kept } = Retention.prototype;
  const broken = vi.spyOn(Retention.prototype, 'kept').mockImplementation(function (this: Retention) {
    return kept.call(this).slice(-1);
  });
  onTestFinished(() => broken.mockRestore());
  expect(() => seeds(200).forEach(runSeed)).toThrow(/was lost from its store|never delivered|not stored/);
});

test('an agent that takes every acknowledgement for a delivery is caught', () => {
  const { poll } = FinalDelivery.prototype;
  const broken = vi.spyOn(FinalDelivery.prototype, 'poll').mockImplementation(function (
    this: FinalDelivery,
    nowMs,
  ) {
    const { sender } = this as unknown as { sender: object };
    Object.assign(this, {
      sender: { __proto__: sender, reportsRefusals: true, send: sender.send.bind(sender) },
    });
    poll.call(this, nowMs);
    Object.assign(this, { sender });
    this.clearTaken();
  });
  onTestFinished(() => broken.mockRestore());
  expect(() => seeds(200).forEach(runSeed)).toThrow(/never delivered/);
});
