import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // Many tests wait on brokers and streams, which leaves room for a third on two cores.
    maxWorkers: 3,
  },
});
