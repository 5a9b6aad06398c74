import { execSync } from 'node:child_process';
import { chromium } from 'playwright-core';
import { later } from './process';

export async function browserPage(options) {
  const browser = await chromium.launch({
    executablePath: execSync('command -v chromium', { encoding: 'utf8' }).trim(),
  });
  later(() => browser.close());
  return browser.newPage(options);
}

export const phone = () => browserPage({ viewport: { width: 360, height: 740 }, isMobile: true, hasTouch: true });
