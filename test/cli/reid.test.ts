import { existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { baton, scratchFolder } from '../support/baton.js';
import { writeCrops } from '../support/crops.js';

const require = createRequire(import.meta.url);

async function json(...args: string[]) {
  const { status, stdout, stderr } = await baton(['reid', ...args, '--json']);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

it('trains a model that matches other people better than the untrained descriptor', async () => {
  const folder = scratchFolder();
  const model = join(folder, 'models', 'appearance.json');
  const trained = await json(
    'train',
    writeCrops(join(folder, 'train'), 1, 20),
    '--out',
    model,
    '--steps',
    '30',
  );
  expect(trained).toMatchObject({ people: 20, crops: 120, steps: 30, loss: 'adaptive' });

  const others = writeCrops(join(folder, 'others'), 101, 20);
  const [before, after] = [await json('eval', others), await json('eval', others, '--appearance', model)];
  expect(after).toMatchObject({ descriptor: trained.descriptor, queries: 120, people: 20, cameras: 2 });
  expect(after.rank1).toBeGreaterThan(0.8);
  expect(after.mAP).toBeGreaterThan(before.mAP + 0.1);
});

describe('@tensorflow/tfjs-node', () => {
  /** The real package downloads its library on install, so a stand-in takes its name. */
  function trainWith(source: string) {
    const folder = scratchFolder();
    mkdirSync(join(folder, '@tensorflow/tfjs-node'), { recursive: true });
    writeFileSync(join(folder, '@tensorflow/tfjs-node/index.js'), source);
    const args = ['train', writeCrops(join(folder, 'crops'), 1, 2), '--out', join(folder, 'model.json')];
    return baton(['reid', ...args, '--steps', '1', '--json'], { env: { NODE_PATH: folder } });
  }
  const load = (name: string) => `require(${JSON.stringify(require.resolve(`@tensorflow/${name}`))})`;
  const isInstalled = existsSync(new URL('../../node_modules/@tensorflow/tfjs-node', import.meta.url));

  it.skipIf(isInstalled)('is used when it is installed', async () => {
    const { stdout } = await trainWith(`
      const tf = ${load('tfjs-core')};
      ${load('tfjs-backend-wasm')};
      module.exports = { ...tf, getBackend: () => 'stand-in' };`);
    expect(JSON.parse(stdout).backend).toBe('stand-in');
  });

  it.skipIf(isInstalled)('is passed over with a warning when it does not load', async () => {
    const { stdout, stderr } = await trainWith(`throw new Error('libtensorflow is missing')`);
    expect(stderr).toMatch(/tfjs-node does not load \(libtensorflow is missing\)/);
    expect(JSON.parse(stdout).backend).toBe('wasm');
  });

  it.skipIf(isInstalled)('is passed over when it loads and then fails, as it does from Node 23', async () => {
    const { stdout, stderr } = await trainWith(`
      const tf = ${load('tfjs-core')};
      const { MathBackendCPU } = ${load('tfjs-backend-cpu')};
      tf.registerBackend('tensorflow', () => new MathBackendCPU(), 3);
      const kernelFunc = () => { throw new TypeError('isNullOrUndefined is not a function'); };
      for (const { kernelName } of tf.getKernelsForBackend('cpu'))
        tf.registerKernel({ kernelName, backendName: 'tensorflow', kernelFunc });
      module.exports = tf;`);
    expect(stderr).toMatch(/isNullOrUndefined is not a function\), so training goes on without it/);
    expect(JSON.parse(stdout).backend).toBe('wasm');
  });
});

describe('bad input', () => {
  async function expectRefusal(commands: string[], crops: string, message: RegExp) {
    const out = join(crops, 'model.json');
    for (const command of commands) {
      const result = await baton(['reid', command, crops, ...(command === 'train' ? ['--out', out] : [])]);
      expect(result).toEqual({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
      expect(result.stderr).not.toMatch(/^\s+at /m);
    }
    expect(existsSync(out)).toBe(false);
  }

  it('an unreadable image', async () => {
    const crops = writeCrops(scratchFolder(), 1, 2);
    writeFileSync(join(crops, '2_c1_9.jpg'), 'not a picture');
    await expectRefusal(['train', 'eval'], crops, /2_c1_9\.jpg: the image cannot be read.*Remove it/);
  });

  it('a folder with one person', async () => {
    await expectRefusal(['train', 'eval'], writeCrops(scratchFolder(), 7, 1), /only one person.*Add crops/);
  });

  it('one crop of each person', async () => {
    const crops = writeCrops(scratchFolder(), 1, 2);
    for (const name of readdirSync(crops)) if (!name.endsWith('_0.jpg')) rmSync(join(crops, name));
    await expectRefusal(['train'], crops, /only one crop/);
    await expectRefusal(['eval'], crops, /nobody is in two cameras/);
  });
});
