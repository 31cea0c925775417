import { readFileSync } from 'node:fs';
import { type Browser, type BrowserContextOptions, chromium, type Page } from 'playwright-core';
import { afterAll, expect, onTestFinished, type TestContext } from 'vitest';
import { startBaton } from '../support/agents.js';
import { needProgram } from '../support/needs.js';
import { eventually } from '../support/network.js';

/** A camera's name may hold no slash, but an observation's may. */
export const HTML_CAMERA = '<img src=x onerror="window.ran=1">';
export const HTML_OBSERVATION = '</script><script>window.ran=1</script><!--<b>&amp;';

let browser: Promise<Browser> | undefined;
afterAll(async () => (await browser)?.close());

/** The test fails if the page logs an error, runs a name, or asks for anything beyond `url`. */
export async function openPage(context: TestContext, url: string, options: BrowserContextOptions = {}) {
  browser ??= chromium.launch({ executablePath: needProgram(context, 'chromium', 'chromium') });
  const page = await (
    await browser
  ).newPage({ viewport: { width: 1280, height: 800 }, timezoneId: 'UTC', ...options });
  page.setDefaultTimeout(60_000);
  const faults: string[] = [];
  page.on('pageerror', (error) => faults.push(String(error.stack)));
  page.on(
    'console',
    (line) => line.type() === 'error' && !line.text().includes('net::') && faults.push(line.text()),
  );
  page.on('request', (request) => request.url().startsWith(url) || faults.push(`asked for ${request.url()}`));
  onTestFinished(async () => {
    const ran = await page.evaluate('window.ran');
    const planted = await page.locator('img[src=x], b').count();
    await page.close();
    expect({ faults, ran, planted }).toEqual({ faults: [], ran: undefined, planted: 0 });
  });
  await page.goto(url);
  await page.waitForSelector('main');
  return page;
}

export async function startView(args: string[], env?: NodeJS.ProcessEnv) {
  const view = startBaton(['view', '--port', '0', '--json', ...args], { env });
  const { url } = await eventually(() => JSON.parse(view.output.stdout) as { url: string });
  return { ...view, url };
}

/** Each match's text, with its parts and lines joined by single spaces. */
export async function textsOf(page: Page, selector: string) {
  return (await page.locator(selector).allInnerTexts()).map((text) => text.trim().replace(/\s+/g, ' '));
}

export function shows(page: Page, selector: string, expected: unknown[]) {
  return eventually(async () => expect(await textsOf(page, selector)).toEqual(expected));
}

export const openTab = (page: Page, name: string) => page.locator('[role=tab]', { hasText: name }).click();

export async function download(page: Page, label = 'CSV') {
  const [file] = await Promise.all([
    page.waitForEvent('download'),
    page.locator('.export', { hasText: label }).click(),
  ]);
  return { name: file.suggestedFilename(), text: readFileSync(await file.path(), 'utf8') };
}

/** Where a canvas has the colour of the named person's swatch in the list, in the page's pixels. */
export function pixelsOf(page: Page, canvas: string, identity: string) {
  return page.evaluate<{ x: number; y: number }[]>(`(() => {
    const name = [...document.querySelectorAll('.panel .person')].find((each) => each.textContent === ${JSON.stringify(identity)});
    const colour = getComputedStyle(name.querySelector('.swatch')).backgroundColor.match(/\\d+/g).map(Number);
    const canvas = document.querySelector(${JSON.stringify(canvas)});
    const { left, top } = canvas.getBoundingClientRect();
    const { data, width } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
    const found = [];
    for (let at = 0; at < data.length / 4; at++) {
      const same = data[4 * at + 3] === 255 && colour.every((value, part) => value === data[4 * at + part]);
      if (same) found.push({ x: left + (at % width), y: top + Math.floor(at / width) });
    }
    return found;
  })()`);
}
