// Puts stays that are written in local time on one clock, also in a night when the clocks change.
import { DAY_SECONDS, TimeZone } from '../protocol/time-zone.js';
import { lineError } from './errors.js';

/** Rows still count as in time order when one comes this late, as in a log or a list by person. */
const ORDER_SLACK_SECONDS = 300;
/** A stay that is shorter than this in one reading is not taken to have lasted an hour more. */
const SHORT_STAY_SECONDS = 1800;
/** One for each hour at which many people's clocks change. */
const COMMON_ZONES = [
  'Europe/Berlin',
  'Europe/London',
  'Europe/Athens',
  'America/New_York',
  'Australia/Sydney',
  'Pacific/Auckland',
];

/** A row's times. Each is a local time or an instant. */
export interface Stay {
  line: number;
  camera: string;
  enter: number;
  leave: number;
  enterIsLocal: boolean;
  leaveIsLocal: boolean;
}

type Span = [enter: number, leave: number];

/** A row, with every span that its times could mean, earliest first. */
interface Row {
  stay: Stay;
  spans: Span[];
}

const formatLocal = (localSeconds: number): string =>
  new Date(1000 * localSeconds).toISOString().slice(0, 19).replace('T', ' ');

/** Turns local times into instants, in place. In a repeated hour the order of `stays` decides. */
export function resolveLocalTimes(path: string, stays: Stay[], zone: TimeZone): void {
  const rows = stays.map((stay) => ({ stay, spans: spansOf(path, stay, zone) }));
  if (rows.some(isUnsettled)) settle(rows);
  const open = rows.find(isUnsettled)?.stay;
  if (open) {
    throw lineError(
      path,
      open.line,
      `the stay at ${formatLocal(open.enter)} falls in the hour that the clock change in ${zone.name} repeats, and the ` +
        'order of the rows does not show which time is meant. Write those times with their offset, such as +02:00.',
    );
  }
  for (const { stay, spans } of rows) [stay.enter, stay.leave] = spans[0];
}

/** The first stay that a clock change would upset, if its times were those of a common zone. */
export function findClockChange(stays: Stay[]): { stay: Stay; zoneName: string } | undefined {
  // These zones all change early on a Sunday, and 1970 began on a Thursday.
  const atRisk = stays.filter(({ leave }) => (leave + 4 * DAY_SECONDS) % (7 * DAY_SECONDS) < DAY_SECONDS / 4);
  for (const zoneName of atRisk.length > 0 ? COMMON_ZONES : []) {
    const zone = new TimeZone(zoneName);
    const stay = atRisk.find(({ enter, leave }) => {
      const [enters, leaves] = [zone.instantsOf(enter), zone.instantsOf(leave)];
      return enters.length > 1 || Math.abs(leaves[0] - enters[0] - (leave - enter)) > 1;
    });
    if (stay) return { stay, zoneName };
  }
  return undefined;
}

const isUnsettled = ({ spans }: Row): boolean => spans.length > 1;

function spansOf(path: string, stay: Stay, zone: TimeZone): Span[] {
  const [enters, leaves] = (['enter', 'leave'] as const).map((name) => {
    const instants = stay[`${name}IsLocal`] ? zone.instantsOf(stay[name]) : [stay[name]];
    if (instants.length > 0) return instants;
    throw lineError(
      path,
      stay.line,
      `${name} is ${formatLocal(stay[name])}, which the clock change in ${zone.name} skips. ` +
        "Check the site's timezone, or write the times with their offset.",
    );
  });
  const spans = enters.flatMap((enter) => leaves.map((leave): Span => [enter, leave]));
  const forward = spans.filter(([enter, leave]) => leave >= enter);
  const short = forward.filter(([enter, leave]) => leave - enter < SHORT_STAY_SECONDS);
  // The caller refuses a stay that runs backwards.
  return short.length > 0 ? short : forward.length > 0 ? forward : [spans[0]];
}

/** Goes by the order of the whole file, or else by that of each camera's rows. Either may have the newest first. */
function settle(rows: Row[]): void {
  const byCamera = new Map<string, Row[]>();
  for (const row of rows) {
    if (!byCamera.has(row.stay.camera)) byCamera.set(row.stay.camera, []);
    byCamera.get(row.stay.camera)!.push(row);
  }
  // In a file that lists one camera after another, a step back in time may be only the start of the next camera.
  const runs = rows.filter(({ stay }, at) => stay.camera !== rows[at - 1]?.stay.camera).length;
  const isByCamera = runs === byCamera.size && rows.length > runs;
  const settleEitherWay = (some: Row[]): boolean => settleInOrder(some) || settleInOrder(some.toReversed());
  if (isByCamera || !settleEitherWay(rows)) byCamera.forEach(settleEitherWay);
}

/** Whether the rows can be in time order. If so, a row is settled when its earliest and latest such readings agree. */
function settleInOrder(rows: Row[]): boolean {
  const earliest: Span[] = [];
  let latestEnter = -Infinity;
  for (const { spans } of rows) {
    const span = spans.find(([, leave]) => leave >= latestEnter - ORDER_SLACK_SECONDS);
    if (!span) return false;
    earliest.push(span);
    latestEnter = Math.max(latestEnter, span[0]);
  }
  let [earliestLeave, secondHourAt] = [Infinity, Infinity];
  for (let at = rows.length - 1; at >= 0; at--) {
    const row = rows[at];
    const span = row.spans.findLast(([enter]) => enter <= earliestLeave + ORDER_SLACK_SECONDS)!;
    earliestLeave = Math.min(earliestLeave, span[1]);
    if (!isUnsettled(row) || span !== earliest[at]) continue;
    if (span !== row.spans[0]) secondHourAt = span[0];
    // Rows that were sorted by their local times look like a first hour with nobody in the second.
    if (secondHourAt - span[0] < DAY_SECONDS) row.spans = [span];
  }
  return true;
}
