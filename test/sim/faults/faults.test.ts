import { expect, onTestFinished, test, vi } from 'vitest';
import { Ledger } from '../../../coordinator-free/peer/ledger.js';
import { runSeed } from '../../../sim/faults/run-seed.js';

const seeds = (count: number) => Array.from({ length: count }, (_, seed) => seed);

test('200 seeds of loss, repeats, delay, partitions, crashes and clock steps break no guarantee', () => {
  const results = seeds(200).map(runSeed);
  // A network that linked nothing would keep every guarantee too.
  const total = (key: 'links' | 'observations') => results.reduce((sum, result) => sum + result[key], 0);
  expect(total('links')).toBeGreaterThan(0.5 * total('observations'));
});

test('a seed replays exactly', () => {
  expect(runSeed(7)).toEqual(runSeed(7));
});

test('a camera that grants one observation twice is caught, and the seed is named', () => {
  const { hearClaim } = Ledger.prototype;
  const broken = vi.spyOn(Ledger.prototype, 'hearClaim').mockImplementation(function (
    this: Ledger,
    ...claim
  ) {
    const stay = this.stays.get(claim[1]);
    if (stay) stay.successor = null;
    hearClaim.apply(this, claim);
  });
  onTestFinished(() => broken.mockRestore());
  expect(() => seeds(200).forEach(runSeed)).toThrow(/^Seed \d+: o\d+ has two successors/);
});

test('a camera that does not store its grants is caught', () => {
  const { drainInto } = Ledger.prototype;
  const broken = vi.spyOn(Ledger.prototype, 'drainInto').mockImplementation(function (this: Ledger, output) {
    drainInto.call(this, output);
    for (const stored of output.store) stored.successor = null;
  });
  onTestFinished(() => broken.mockRestore());
  expect(() => seeds(200).forEach(runSeed)).toThrow(/^Seed \d+: o\d+ has two successors/);
});
