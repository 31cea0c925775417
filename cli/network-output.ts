// What `run`, `link` and `sim` print and write for a whole network of agents.
import type { NetworkResult } from '../runner/result-collector.js';
import type { NetworkOptions } from '../runner/run-network.js';
import { counted } from '../protocol/counted.js';
import { writeResultFolder } from '../files/result-folder.js';
import { redact } from '../protocol/secrets.js';
import { renderReport } from '../viewer/report.js';
import { type Progress, startProgress } from './progress.js';
import { proofLines } from './proof.js';

const MAX_PRINTED_NOTICES = 50;

type Reporting = Required<Pick<NetworkOptions, 'notice' | 'progress'>>;

/** Shows a network's notices and progress on standard error while it runs. */
export async function withReporting<Result>(
  label: string,
  work: (reporting: Reporting) => Promise<Result>,
): Promise<Result> {
  let bar: Progress | undefined;
  const printed = new Set<string>();
  try {
    return await work({
      notice(level, text, camera) {
        const line = redact(
          `${level === 'warn' ? 'warning: ' : ''}${camera === undefined ? '' : `${camera}: `}${text}`,
        );
        if (printed.has(line) || printed.size > MAX_PRINTED_NOTICES) return;
        printed.add(line);
        const shown = printed.size > MAX_PRINTED_NOTICES ? 'Further notices are in summary.json.' : line;
        console.error(process.stderr.isTTY ? `\r\x1b[K${shown}` : shown);
      },
      progress(done, total) {
        if (total !== undefined) (bar ??= startProgress(label, total)).update(done, Math.max(done, total));
      },
    });
  } finally {
    bar?.stop();
  }
}

export function writeResult(folder: string, result: NetworkResult): void {
  writeResultFolder(folder, { ...result, reportHtml: renderReport(result) });
}

export function printSummary(folder: string, { summary }: NetworkResult, json: boolean | undefined): void {
  const { site, mode, linking, counts, energy, lowerBound, gap, optimal, rounds, messages, bytes } = summary;
  if (json) {
    const figures = {
      site,
      mode,
      linking,
      ...counts,
      energy,
      lowerBound,
      gap,
      optimal,
      rounds,
      messages,
      bytes,
    };
    return console.log(JSON.stringify({ out: folder, ...figures }));
  }
  const people = counted(counts.identities, 'person', 'people');
  console.log(
    `${counted(counts.observations, 'observation')}, ${people}, ${counted(counts.handovers, 'handover')}.`,
  );
  for (const line of proofLines(summary)) console.log(line);
  console.log(`The result is in ${folder}`);
}
