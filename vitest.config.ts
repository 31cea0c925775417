import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

/** Vitest starts with the longest files. These are short but slow, and would be left running alone at the end. */
const SLOW = /compatibility\/\w+\.test|shared-problems/;

class SlowFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const isSlow = ({ moduleId }: TestSpecification): number => Number(SLOW.test(moduleId));
    return (await super.sort(files)).sort((a, b) => isSlow(b) - isSlow(a));
  }
}

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // Some tests load ONNX Runtime themselves.
    env: { ORT_DISABLE_TELEMETRY: '1' },
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // Many tests wait on brokers and streams, which leaves room for a third on two cores.
    maxWorkers: 3,
    sequence: { sequencer: SlowFirst },
  },
});
