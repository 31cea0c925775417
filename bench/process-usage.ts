// CPU time and peak memory from Linux's /proc, child processes included.
import { existsSync, readdirSync, readFileSync } from 'node:fs';

const TICKS_PER_SECOND = 100;

export const HAS_PROC = existsSync('/proc/self/stat');

/** The CPU time of this process and of every descendant that has ended, such as ffmpeg. */
function cpuSecondsSoFar(): number {
  const fields = readFileSync('/proc/self/stat', 'utf8').split(') ').at(-1)!.split(' ');
  // These four are utime, stime, cutime and cstime.
  return fields.slice(11, 15).reduce((sum, ticks) => sum + Number(ticks), 0) / TICKS_PER_SECOND;
}

export async function timed(work: () => Promise<unknown>): Promise<{ seconds: number; cpuSeconds: number }> {
  const [startedMs, cpuBefore] = [performance.now(), cpuSecondsSoFar()];
  await work();
  return { seconds: (performance.now() - startedMs) / 1000, cpuSeconds: cpuSecondsSoFar() - cpuBefore };
}

/** The peak resident memory of a running process, and of its running children. Zeros once it has gone. */
export function peakMegabytes(pid: number | string): { own: number; children: number } {
  try {
    const kibibytes = Number(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1] ?? 0);
    const children = readdirSync(`/proc/${pid}/task`)
      .flatMap((task) => readFileSync(`/proc/${pid}/task/${task}/children`, 'utf8').match(/\d+/g) ?? [])
      .reduce((sum, child) => sum + peakMegabytes(child).own, 0);
    return { own: (kibibytes * 1024) / 1e6, children };
  } catch {
    return { own: 0, children: 0 };
  }
}
