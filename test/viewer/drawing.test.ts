import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadSite } from '../../files/load-site.js';
import { startBaton } from '../support/agents.js';
import { fileOf, folderOf } from '../support/files.js';
import { eventually } from '../support/network.js';
import { walk, writeVideo } from '../support/video.js';
import { HTML_OBSERVATION, openPage, shows } from './browser.js';

test('what is drawn on a still gives lines that the site file takes', async (context) => {
  const head = 'name: s\ncameras:\n  door:\n    source: a.mp4\n';
  const folder = folderOf({ 'site.yaml': `${head}    ignore: [[[0, 0], [0.1, 0], [0.1, 0.1]]]\n` });
  writeVideo(join(folder, 'a.mp4'), walk(2));
  const command = startBaton(['draw', join(folder, 'site.yaml'), '--port', '0', '--json']);
  const { url } = await eventually(() => JSON.parse(command.output.stdout) as { url: string });
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:/);
  const page = await openPage(context, url);
  await page.waitForFunction('document.images[0].naturalWidth === 192');
  const policy = await page.locator('meta[http-equiv]').getAttribute('content');
  expect(policy).toMatch(/^default-src 'none'.*img-src data:$/);

  const box = (await page.locator('.still').boundingBox())!;
  const onPage = ([x, y]: number[]) => [box.x + x * box.width, box.y + y * box.height] as const;
  const click = async (points: number[][]) => {
    for (const point of points) await page.mouse.click(...onPage(point));
  };
  const name = `${HTML_OBSERVATION}: "#1"`;
  await page.getByText('+ Zone').click();
  await page.getByLabel('Name of the zone').fill(name);
  await click([
    [0.5, 0.5],
    [0.995, 0.5],
  ]);
  await shows(page, '.problem', [expect.stringContaining('too few points')]);
  await click([[0.6, 0.6]]);
  await page.mouse.down();
  await page.mouse.move(...onPage([0.7, 0.9]));
  await page.mouse.up();

  const floor = [
    [0.1, 0.9, 0, 0],
    [0.9, 0.9, 4.5, 0],
    [0.7, 0.4, 4.5, 6],
    [0.3, 0.4, 0, 6],
  ];
  await page.getByText('+ Floor points').click();
  await click(floor);
  for (const [at, [, , x, y]] of floor.entries()) {
    await page.getByLabel(`X of point ${at + 1}`).fill(`${x}`.replace('.', ','));
    await page.getByLabel(`Y of point ${at + 1}`).fill(`${y}`);
  }
  await shows(page, '.problem', []);
  const lines = await page.getByLabel('Lines for the site file').inputValue();
  const near = (points: number[][]) => points.map((point) => point.map((value) => expect.closeTo(value, 2)));
  expect(loadSite(fileOf('site.yaml', head + lines)).cameras.door).toEqual({
    source: 'a.mp4',
    ignore: [
      [
        [0, 0],
        [0.1, 0],
        [0.1, 0.1],
      ],
    ],
    zones: {
      [name]: near([
        [0.5, 0.5],
        [1, 0.5],
        [0.7, 0.9],
      ]),
    },
    floor: near(floor),
  });

  await page.locator('[type=file]').setInputFiles(join(folder, 'site.yaml'));
  await shows(page, '.empty', ['That file cannot be shown. Choose a JPEG or a PNG.']);
  expect(await command.kill('SIGINT')).toBe(0);
});
