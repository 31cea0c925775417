import { expect } from 'vitest';
import { examineSite } from '../../doctor/examine-site.js';
import type { Finding } from '../../doctor/findings.js';
import { createSite } from '../../files/load-site.js';
import { baton } from './baton.js';

/** One line for each finding, to match against. Whatever is wrong must come with a mend. */
function linesOf(findings: Finding[]) {
  const wrong = findings.filter(({ status }) => status === 'warn' || status === 'fail');
  expect(wrong.filter(({ mend }) => !mend)).toEqual([]);
  return findings
    .map(
      ({ status, check, camera = '-', message, mend = '' }) =>
        `${status} ${check} ${camera}: ${message} => ${mend}`,
    )
    .join('\n');
}

export async function examine(settings: object, folder = '.') {
  return linesOf(
    await examineSite(createSite({ name: 'test', cameras: {}, ...settings }, folder), { threads: 1 }),
  );
}

export async function runDoctor(args: string[], options?: Parameters<typeof baton>[1]) {
  const { status, stdout, stderr } = await baton(['doctor', ...args, '--json'], options);
  expect(stderr).toBe('');
  const { ok, findings } = JSON.parse(stdout) as { ok: boolean; findings: Finding[] };
  expect(status).toBe(ok ? 0 : 1);
  return { ok, findings, lines: linesOf(findings) };
}
