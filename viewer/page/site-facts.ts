// What an owner asks of a site: how many came, where they went, and how long they stayed.
import {
  distinctSpans,
  Headcount,
  routeOf,
  sameGroundOf,
  type Sighting,
  spansOnSite,
  type Visit,
  visitOf,
} from '../../files/visits.js';
import { groupBy, sumOf } from '../../math/collections.js';
import { median } from '../../math/statistics.js';
import type { IdentifiedObservation } from '../view-data.js';
import type { ObservationIndex } from './observation-index.js';
import { latestSeconds, observationsInView, type Scene } from './scene.js';
import { isWallTime, startOfDay } from './times.js';

export interface RouteFacts {
  cameras: string[];
  visits: Visit<IdentifiedObservation>[];
}

export interface PlaceFacts {
  name: string;
  isZone: boolean;
  people: number;
  /** Of each person's whole time there. */
  medianSeconds?: number;
}

export interface SiteFacts {
  /** Live on the wall clock, the facts are of the visits that began today. Otherwise they are of all. */
  todayFromSeconds?: number;
  visits: Visit<IdentifiedObservation>[];
  medianSeconds?: number;
  /** Each time that the number of people on the site changed, with that number. */
  occupancy: [seconds: number, people: number][];
  /** The commonest first. */
  routes: RouteFacts[];
  places: PlaceFacts[];
  /** The links that have a confidence, the least sure first. */
  links: IdentifiedObservation[];
}

/** Live, the times of the people in view are brought up to date this often. */
const REFRESH_SECONDS = 2;

const cache = new WeakMap<ObservationIndex, { key: string; facts: SiteFacts }>();

const medianOf = (values: number[]): number | undefined =>
  values.length > 0 ? median(values, 0) : undefined;

export function siteFactsOf(scene: Scene): SiteFacts {
  const latest = latestSeconds(scene);
  const todayFromSeconds = scene.listening && isWallTime(latest) ? startOfDay(latest) : undefined;
  const inView = observationsInView(scene);
  const key = [todayFromSeconds, inView.size, inView.size && Math.floor(latest / REFRESH_SECONDS)].join();
  if (cache.get(scene.index)?.key !== key) {
    // A camera says nothing more of someone until they leave.
    const upToNow = (each: IdentifiedObservation): IdentifiedObservation =>
      inView.has(each) ? { ...each, leave: Math.max(each.leave, latest) } : each;
    cache.set(scene.index, { key, facts: gather(scene, todayFromSeconds, upToNow) });
  }
  return cache.get(scene.index)!.facts;
}

function gather(
  { site, index, overlaps }: Scene,
  todayFromSeconds: number | undefined,
  upToNow: (observation: IdentifiedObservation) => IdentifiedObservation,
): SiteFacts {
  const from = todayFromSeconds ?? -Infinity;
  const everyVisit = Array.from(index.people.values(), ({ observations }) =>
    visitOf(observations.map(upToNow)),
  );
  const visits = everyVisit.filter(({ enter }) => enter >= from);
  const observations = index.all.filter(({ enter }) => enter >= from);
  const routes = groupBy(visits, (visit) => routeOf(visit).join('/'));
  const isSameGround = sameGroundOf(overlaps);
  const onSite = everyVisit.flatMap((visit) => (visit.leave >= from ? spansOnSite(visit, isSameGround) : []));
  return {
    todayFromSeconds,
    visits,
    medianSeconds: medianOf(visits.map(({ enter, leave }) => leave - enter)),
    occupancy: [...new Headcount().add(onSite).changes()],
    routes: Array.from(routes.values(), (same) => ({ cameras: routeOf(same[0]), visits: same })).sort(
      (a, b) => b.visits.length - a.visits.length || a.cameras.length - b.cameras.length,
    ),
    places: placesOf(site, observations.map(upToNow)),
    links: observations
      .filter(({ confidence }) => confidence !== undefined)
      .sort((a, b) => a.confidence! - b.confidence!),
  };
}

function placesOf(site: Scene['site'], observations: IdentifiedObservation[]): PlaceFacts[] {
  const stays = observations
    .flatMap(({ identity, camera, enter, zoneStays = [] }) =>
      zoneStays.map(({ zone, from, until }) => ({
        identity,
        camera,
        zone,
        enter: enter + from,
        leave: enter + until,
      })),
    )
    .sort((a, b) => a.enter - b.enter);
  const byZone = groupBy(stays, ({ zone }) => zone);
  const byCamera = groupBy(observations, ({ camera }) => camera);
  const place = (name: string, isZone: boolean, sightings: Sighting[] = []): PlaceFacts => {
    const people = groupBy(distinctSpans(sightings), ({ identity }) => identity);
    const seconds = Array.from(people.values(), (spans) => sumOf(spans, ({ enter, leave }) => leave - enter));
    return { name, isZone, people: people.size, medianSeconds: medianOf(seconds) };
  };
  return [
    ...[...new Set([...(site.zones ?? []), ...byZone.keys()])].map((zone) =>
      place(zone, true, byZone.get(zone)),
    ),
    ...site.cameras.map((camera) => place(camera, false, byCamera.get(camera))),
  ];
}

/** Cameras report only counts, so where several have the zone, the largest is taken. */
export function peopleNowIn({ health }: Scene, { name, isZone }: PlaceFacts): number | undefined {
  if (!isZone) return health.get(name)?.figures?.peopleInView;
  const counts = [...health.values()].flatMap(
    ({ figures }) => figures?.peopleInZones?.find(([zone]) => zone === name)?.[1] ?? [],
  );
  return counts.length > 0 ? Math.max(...counts) : undefined;
}
