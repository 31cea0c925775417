// Real `baton agent` processes whose wall clocks are stepped by libfaketime.
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { expectGuarantees, startAgent, storedRows, watchSite } from '../../support/agents.js';
import { scratchFolder } from '../../support/baton.js';
import { CAMERAS, playCorridor, writeSite } from '../../support/corridor.js';
import { fakeClock } from '../../support/fake-clock.js';
import { eventually, mosquittoForTest } from '../../support/network.js';

test('clocks that boot an hour ahead, boot in 1970 and jump a year lose nothing, and link on at the right time', async (context) => {
  const broker = await mosquittoForTest(context);
  const cameras = Object.fromEntries(CAMERAS.map((camera) => [camera, { detections: '-' }]));
  const linking = { silenceSeconds: 5, horizonSeconds: 1 };
  const sitePath = writeSite(scratchFolder(), { broker: broker.url, cameras, linking });
  const { events, finals, statuses } = watchSite(sitePath);
  const clocks = [3600, 100 - Math.round(Date.now() / 1000), 0].map((seconds) => fakeClock(context, seconds));
  const agents = CAMERAS.map((camera, at) => startAgent(sitePath, camera, clocks[at].env));
  await eventually(() => expect(Object.keys(statuses)).toHaveLength(3));
  const stop = playCorridor((camera, line) => agents[CAMERAS.indexOf(camera)].child.stdin.write(line), 1.2);
  onTestFinished(stop);
  await eventually(() => expect(new Set(finals().map(({ camera }) => camera)).size).toBe(3));
  const storedBefore = CAMERAS.flatMap((camera) => storedRows(sitePath, camera)).map(({ id }) => id);

  const correctedSeconds = Date.now() / 1000;
  clocks[0].set(0);
  clocks[1].set(0);
  clocks[2].set(365 * 86_400);
  await sleep(4000);
  clocks[2].set(0);
  const handovers = () =>
    finals()
      .filter(
        ({ enter }) =>
          enter > correctedSeconds + 11 && enter < Math.min(correctedSeconds + 30, Date.now() / 1000),
      )
      .map(({ previousCamera, camera }) => `${previousCamera} to ${camera}`);
  await eventually(() =>
    expect(handovers()).toEqual(
      expect.arrayContaining(['west to centre', 'centre to west', 'centre to east', 'east to centre']),
    ),
  );

  stop();
  for (const { child } of agents) child.stdin.end();
  expect(await Promise.all(agents.map(({ exited }) => exited))).toEqual([0, 0, 0]);
  await eventually(() => expectGuarantees(events, sitePath, CAMERAS), 10_000);
  expect(finals().map(({ observation }) => observation)).toEqual(expect.arrayContaining(storedBefore));
  expect(agents.map(({ output }) => output.stderr)).toEqual([
    expect.stringMatching(/clock was stepped back by (3599|3600)\.\d s/),
    expect.stringMatching(/clock says 1970-.*has not been set.*clock was stepped forward/s),
    expect.stringMatching(/clock jumped forward by .* and came back/),
  ]);
});
