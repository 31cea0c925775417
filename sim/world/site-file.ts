// What an installer would know of a simulated site: its cameras, which are adjacent, and the time of each walk.
import { createSite } from '../../files/load-site.js';
import type { Scenario } from '../../files/scenario.js';
import type { Edge, Site } from '../../protocol/site/site.js';
import { camerasAtDoor, floorPointsOf } from './halls.js';
import { doorOf, layOut, type View } from './layout.js';

/** All cameras of a hall are adjacent. A corridor joins the cameras that see its two ends. */
export function cameraEdgesOf(scenario: Scenario, views = layOut(scenario)): Edge[] {
  const byName = new Map(views.map((view) => [view.name, view]));
  const camerasAtEnd = (name: string, other: string): string[] => {
    const view = byName.get(name)!;
    if (!view.hall) return [name];
    return camerasAtDoor(view.hall, doorOf(view, view.edges.find(({ to }) => to.name === other)!.zone));
  };
  const withinHalls = views.flatMap(({ hall }) => {
    const names = [...(hall?.cameras.keys() ?? [])];
    return names.flatMap((one, i) => names.slice(i + 1).map((other): Edge => ({ between: [one, other] })));
  });
  const acrossGaps = scenario.edges.flatMap(({ between: [from, to], travelSeconds }) =>
    camerasAtEnd(from, to).flatMap((one) =>
      camerasAtEnd(to, from).map((other): Edge => ({ between: [one, other], travelSeconds })),
    ),
  );
  return [...withinHalls, ...acrossGaps];
}

function surveyOf(views: View[]): [string, object][] {
  return views.flatMap(({ hall }) =>
    [...(hall?.cameras ?? [])].flatMap(([name, camera]): [string, object][] => {
      const floor = floorPointsOf(hall!, camera);
      return floor ? [[name, { floor }]] : [];
    }),
  );
}

export function siteFileOf(scenario: Scenario): Parameters<typeof createSite>[0] {
  const { name, cameras, floorPoints, linking } = scenario;
  const views = layOut(scenario);
  const survey = new Map(floorPoints ? surveyOf(views) : []);
  return {
    name,
    simulated: true,
    cameras: Object.fromEntries(Object.keys(cameras).map((camera) => [camera, survey.get(camera) ?? {}])),
    edges: cameraEdgesOf(scenario, views),
    linking,
  };
}

export function siteOf(scenario: Scenario): Site {
  return createSite(siteFileOf(scenario));
}
