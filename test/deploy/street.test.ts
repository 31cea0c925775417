// The street videos as three deployed agents, through all that a site can meet in one afternoon.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { hashPassword } from '../../protocol/transport/password-hash.js';
import { expectGuarantees, startBaton, watchSite } from '../support/agents.js';
import { baton } from '../support/baton.js';
import { CAMERAS } from '../support/corridor.js';
import { deployment } from '../support/deployment.js';
import { fakeClock } from '../support/fake-clock.js';
import { fileOf } from '../support/files.js';
import { needData, needProgram } from '../support/needs.js';
import { eventually, mosquittoForTest } from '../support/network.js';

const PASSWORD = `Kx9v@Tqzj/7wQp#Zr4u?Hm2y%Bn6c:Ls8d $'"\\\`+&`;

test(
  'a kill -9, a broker restart and a clock step lose no final, fork nobody and show no password',
  { timeout: 900_000 },
  async (context) => {
    const street = needData(context, 'street');
    const ffmpeg = needProgram(context, 'ffmpeg', 'ffmpeg');
    const clock = fakeClock(context, 0);
    const users = fileOf('users', `street:${hashPassword(PASSWORD)}\n`);
    const broker = await mosquittoForTest(context, [`password_file ${users}`]);
    const { folder, out, attempt } = deployment();
    const whole = Boolean(process.env.BATON_WHOLE_VIDEOS);
    const videoOf = (camera: string) => join(folder, `${camera}.mp4`);
    for (const camera of CAMERAS) {
      const input = ['-v', 'error', '-i', join(street, `${camera}.mp4`)];
      execFileSync(ffmpeg, [...input, ...(whole ? [] : ['-t', '35']), '-c', 'copy', videoOf(camera)]);
    }
    const settings = {
      broker: broker.url.replace('//', '//street:${BROKER_PASSWORD}@'),
      cameras: Object.fromEntries(CAMERAS.map((camera) => [camera, { source: videoOf(camera) }])),
      edges: [0, 1].map((at) => ({ between: CAMERAS.slice(at, at + 2), travelSeconds: 1.7 })),
      linking: whole ? {} : { horizonSeconds: 4 },
    };
    const deployed = await attempt(settings, { BROKER_PASSWORD: PASSWORD });
    expect(deployed.status, deployed.stderr).toBe(0);

    const login = `//street:${encodeURIComponent(PASSWORD)}@`;
    const listenerSite = { ...settings, name: 's', broker: broker.url.replace('//', login) };
    const { events, finals, statuses } = watchSite(fileOf('listener.json', JSON.stringify(listenerSite)));
    const siteOf = (camera: string) => join(out, 'cameras', camera, 'site.yaml');
    const stateOf = (camera: string) => join(folder, `state-${camera}`);
    const start = (camera: string) =>
      startBaton(['agent', siteOf(camera), '--camera', camera, '--state', stateOf(camera), '--json'], {
        env: camera === 'east' ? clock.env : {},
      });
    const [west, killed, east] = CAMERAS.map(start);
    await eventually(() => expect(finals().map(({ camera }) => camera)).toContain('centre'), 600_000);
    expect(await killed.kill()).toBe('SIGKILL');
    await eventually(() => expect(statuses.centre).toMatchObject({ state: 'offline', reason: 'lost' }));
    const finalBeforeRestart = new Set(finals().map(({ observation }) => observation)).size;
    clock.set(365 * 86_400);
    const centre = start('centre');
    await eventually(() => expect(statuses.centre.state).toBe('online'));
    await broker.kill();
    await eventually(() => expect(centre.output.stderr).toMatch(/Cannot connect to the broker/));
    await broker.start();
    const doctor = await baton(['doctor', siteOf('west')]);

    expect(await Promise.all([west, centre, east].map(({ exited }) => exited))).toEqual([0, 0, 0]);
    const { observations, links } = await eventually(
      () => expectGuarantees(events, join(folder, 'site.json'), CAMERAS),
      10_000,
    );
    await context.annotate(JSON.stringify({ finalBeforeRestart, observations, links }));
    expect(observations).toBeGreaterThan(finalBeforeRestart);
    expect(links).toBeGreaterThan(observations / 4);
    expect(JSON.parse(east.output.stdout).time - Date.now() / 1000).toBeGreaterThan(364 * 86_400);

    const stores = CAMERAS.flatMap((camera) =>
      readdirSync(stateOf(camera))
        .filter((name) => name.startsWith('baton.db'))
        .map((name) => readFileSync(join(stateOf(camera), name), 'latin1')),
    );
    const outputs = [deployed, doctor, ...[west, killed, centre, east].map(({ output }) => output)];
    const everything = [JSON.stringify([outputs, events, statuses]), ...stores].join('\n');
    for (const part of PASSWORD.match(/\w{4}/g)!) expect(everything.includes(part), part).toBe(false);
  },
);
