import { expect, test } from 'vitest';
import { Journal } from '../../../agent/daemon/journal.js';
import { SqliteStore } from '../../../agent/store/sqlite-store.js';
import { START } from '../../../agent/store/store.js';
import { closedAfterTest } from '../../support/network.js';

const [HOUR, DAY, YEAR] = [3600, 86_400, 365 * 86_400];
const TODAY = Date.UTC(2026, 5, 1) / 1000;

/** A live camera that keeps two days, with the clock in the test's hands. */
function camera() {
  const store = closedAfterTest(new SqliteStore(undefined, { site: 's', camera: 'c', file: null }));
  const row = (id: string, leave: number) => ({
    observation: { id, camera: 'c', enter: leave, leave },
    ...{ identity: id, previous: null, successor: null, final: true },
  });
  const quiet = { store: [], messages: [], events: [], notices: [] };
  let journal: Journal;
  let now: number;
  return {
    storedByTheFirstRelease(leaves: Record<string, number>, seconds: number) {
      const observations = Object.entries(leaves).map(([id, leave]) => row(id, leave));
      store.save({ observations, finals: [], position: { ...START, seconds } });
    },
    start(seconds: number) {
      journal = new Journal(store, { liveSeconds: (now = seconds), retentionDays: 2, notify: () => {} });
    },
    see: (id: string) => journal.record({ ...quiet, store: [row(id, now)] }),
    run(seconds: number, disputed = false) {
      for (const until = now + seconds; now < until;) {
        journal.noteTime((journal.position.seconds = now += 600), disputed);
        journal.record(quiet);
      }
    },
    step(seconds: number) {
      now += seconds;
      journal.noteClockStep(seconds, false);
    },
    kept: () =>
      store
        .recover(0)
        .observations.map(({ observation }) => observation.id)
        .sort(),
    periods: () => store.extent().periods.length,
  };
}

test.for([0, YEAR, -YEAR, -TODAY, 5 * HOUR, -5 * HOUR])(
  'with a step of %d s between them, each observation is kept for two days and then goes',
  (bySeconds) => {
    const { start, see, run, step, kept } = camera();
    start(TODAY);
    see('a');
    run(DAY);
    step(bySeconds);
    see('b');
    run(DAY - HOUR);
    expect(kept()).toEqual(['a', 'b']);
    // After a short step back, the same times come round again.
    run(7 * HOUR);
    expect(kept()).toEqual(['b']);
    run(17 * HOUR);
    expect(kept()).toEqual(['b']);
    run(7 * HOUR);
    expect(kept()).toEqual([]);
  },
);

test('time spent stopped counts, but only after an hour of a steady clock', () => {
  const { start, see, run, kept } = camera();
  start(TODAY);
  see('a');
  start(TODAY + 3 * DAY);
  run(HOUR / 2);
  expect(kept()).toEqual(['a']);
  run(HOUR);
  expect(kept()).toEqual([]);
});

test.for([YEAR, -TODAY])('a boot that is out by %d s loses nothing, corrected or restarted', (bySeconds) => {
  const { start, see, run, step, kept } = camera();
  start(TODAY);
  see('a');
  start(TODAY + bySeconds + 60);
  see('b');
  run(HOUR / 2);
  start(TODAY + bySeconds + HOUR);
  see('c');
  step(-bySeconds);
  run(DAY);
  expect(kept()).toEqual(['a', 'b', 'c']);
  run(DAY + HOUR);
  expect(kept()).toEqual([]);
});

test('a run whose clock was behind the run before it is not taken for an old one', () => {
  const { start, see, run, kept } = camera();
  start(TODAY);
  see('a');
  start(TODAY - YEAR);
  see('b');
  start(TODAY + 2 * HOUR);
  run(DAY);
  expect(kept()).toEqual(['a', 'b']);
  run(DAY + HOUR);
  expect(kept()).toEqual([]);
});

test("a clock that the neighbours' clocks dispute is not believed, however steady", () => {
  const { start, see, run, kept } = camera();
  start(TODAY);
  see('a');
  start(TODAY + YEAR);
  run(DAY, true);
  expect(kept()).toEqual(['a']);
});

test('a store from the first release is expired by its own last time, whatever the clock says', () => {
  const { storedByTheFirstRelease, start, kept } = camera();
  storedByTheFirstRelease({ old: TODAY - 3 * DAY, recent: TODAY - DAY }, TODAY);
  start(TODAY + YEAR);
  expect(kept()).toEqual(['recent']);
});

test('quick restarts and a clock that jumps to and fro do not lengthen the record of periods', () => {
  const { start, see, step, periods } = camera();
  for (let turn = 0; turn < 50; turn++) {
    start(TODAY + 5 * turn);
    step(YEAR);
    step(-YEAR);
    see(`o${turn}`);
  }
  expect(periods()).toBeLessThanOrEqual(2);
});
