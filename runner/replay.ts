// Links a recording as a live site would have: real peers on a virtual clock, as fast as the machine allows. No event
// depends on anything later than its own time.
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { TrackerReport } from '../agent/observations/replayed-reports.js';
import { HORIZON } from '../coordinator-free/costs/tuning.js';
import { createCostModel } from '../coordinator-free/create-cost-model.js';
import { Peer } from '../coordinator-free/peer/peer.js';
import { overlapOptionsOf } from '../files/overlap-options.js';
import { withModel } from '../files/with-model.js';
import type { TimedEvent } from '../protocol/identity-event.js';
import { topologyOf } from '../protocol/site/topology.js';
import { IdleTimes } from '../sim/network/idle-times.js';
import { ReplayStation } from '../sim/network/replay-station.js';
import { VirtualNetwork } from '../sim/network/virtual-network.js';
import { publishResult } from './publish-result.js';
import { type NetworkResult, ResultCollector } from './result-collector.js';
import { type NetworkOptions, warnOfNoEdges } from './run-network.js';

/** The virtual clock runs this long between turns of the event loop. */
const TURN_SECONDS = 60;
/** After the sources have ended, the peers have this long to finish. */
const LAST_SECONDS = 3600;
/** The longest that the clock runs with nobody in view, whatever the horizon. */
const MOST_SETTLE_SECONDS = 86_400;

/** `reports` has every camera's, in any order. With a broker named in the site, the events are then published there. */
export async function replay(
  options: Pick<NetworkOptions, 'site' | 'transport' | 'notice' | 'progress'>,
  reports: ReadonlyMap<string, readonly TrackerReport[]>,
  collector = new ResultCollector(),
): Promise<NetworkResult> {
  const { site, model } = withModel(options.site);
  const { linking } = site;
  warnOfNoEdges(site, 'online', options.notice);
  const topology = topologyOf(site, 'online');
  const all = [...reports.values()].flat();
  const trackCount = all.filter(({ inView }) => !inView).length;
  const busy = all.map(({ observation, atSeconds }) => ({ enter: observation.enter, leave: atSeconds }));
  const settleSeconds = Math.min(
    3 * (linking.horizonSeconds ?? HORIZON.mostSecondsWhileNew) + linking.silenceSeconds,
    MOST_SETTLE_SECONDS,
  );
  const idle = new IdleTimes(busy, settleSeconds);
  const startSeconds =
    Math.floor(busy.reduce((first, { enter }) => Math.min(first, enter), busy[0]?.enter ?? 0)) - 1;
  const lastSeconds = idle.toNetwork(busy.reduce((last, { leave }) => Math.max(last, leave), startSeconds));
  const endSeconds = Math.ceil(lastSeconds + settleSeconds);
  const events: TimedEvent[] = [];
  const stations = Object.keys(site.cameras).map((camera) => {
    const peer = new Peer({
      ...{ camera, linking, mode: 'online', neighbours: topology.neighbours(camera) },
      costs: createCostModel({ camera, topology, linking, model }),
      overlap: overlapOptionsOf(site, camera, topology, model),
    });
    const own = (reports.get(camera) ?? []).toSorted((a, b) => a.atSeconds - b.atSeconds);
    return new ReplayStation(camera, peer, own, idle, endSeconds, (output, seconds) => {
      for (const observation of output.ended) collector.observation(observation);
      for (const event of output.events) {
        events.push({ time: Math.round(1000 * seconds) / 1000, ...event });
        collector.identity(event);
      }
      for (const { level, text } of output.notices) {
        collector.notice(camera, level, text);
        options.notice?.(level, text, camera);
      }
    });
  });
  const network = new VirtualNetwork(stations, { startSeconds });
  for (let seconds = startSeconds; !network.run((seconds += TURN_SECONDS)); await nextTurn()) {
    if (seconds > endSeconds + LAST_SECONDS)
      throw new Error('The replay did not finish: some identity never became final.');
    options.progress?.(collector.size, Math.max(collector.size, trackCount));
  }
  const result = {
    ...collector.result(site, 'online', new Map(stations.map((each) => [each.camera, each]))),
    events,
  };
  if (options.transport === 'mqtt' && site.broker !== undefined)
    await publishResult(site, topology, result, options.notice);
  return result;
}
