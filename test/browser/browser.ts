import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { onTestFinished } from 'vitest';
import { provider } from '../helpers/index.js';

const onPath = process.env.PATH.split(delimiter).flatMap((path) =>
  ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(path, name)),
);

export async function newPage(options) {
  const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
  if (!executablePath) throw new Error('Chromium is not on the PATH. Install it, or set CHROMIUM to its path.');
  // No name resolves, so the browser's own services reach nothing.
  const args = [
    '--disable-background-networking',
    '--no-proxy-server',
    '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost',
  ];
  const browser = await chromium.launch({ executablePath, args });
  onTestFinished(() => browser.close());
  return (await browser.newContext(options)).newPage();
}

/** Opens a page that is served from a port of its own. */
export async function open(html, options) {
  const page = await newPage(options);
  await page.goto((await provider(() => [200, html, { 'content-type': 'text/html' }])).url);
  return page;
}
