// Progress bars.
import cliProgress from 'cli-progress';

export interface Progress {
  update(done: number, total?: number): void;
  stop(): void;
}

/** A bar on standard error. It draws nothing unless that is a terminal. */
export function startProgress(label: string, total: number): Progress {
  const bar = new cliProgress.SingleBar(
    {
      stream: process.stderr,
      format: '{label} {bar} {percentage}% | {value}/{total} | {eta_formatted} left',
      clearOnComplete: true,
    },
    cliProgress.Presets.shades_classic,
  );
  bar.start(total, 0, { label });
  return {
    update(done, newTotal) {
      if (newTotal !== undefined) bar.setTotal(newTotal);
      bar.update(done);
    },
    stop: () => bar.stop(),
  };
}

export interface Stages {
  update(label: string, share: number): void;
  stop(): void;
}

/** One bar after another, for work in stages that each know the share they have done. */
export function startStages(): Stages {
  let current: { label: string; bar: Progress } | undefined;
  return {
    update(label, share) {
      if (current?.label !== label) {
        current?.bar.stop();
        current = { label, bar: startProgress(label, 100) };
      }
      current.bar.update(Math.floor(100 * share));
    },
    stop: () => current?.bar.stop(),
  };
}
