import { flightReport } from '../../src/app/cli/commands/report-flight';

const textOf = (html) => html.replace(/<[^>]+>/g, '').replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code));

/** The page, the text of each of its sections, and the data of its plots. */
export async function reportOn(path, options = {}, values = {}) {
  const html = await flightReport(path, { given: { values }, rosArgs: [] }, options, () => undefined);
  const section = (id) =>
    textOf(new RegExp(`<section id="${id}"><h2>.*?</h2>(.*?)</section>`, 's').exec(html)[1]).trim();
  const plots = JSON.parse(/<script id="data"[^>]*>(.*?)<\/script>/s.exec(html)[1]);
  const sections = Object.fromEntries(['story', 'problems', 'events', 'settings'].map((id) => [id, section(id)]));
  return { html, plots, ...sections };
}

/** The numbers that a pattern's groups match. */
export function figuresIn(text, pattern) {
  expect(text).toMatch(pattern);
  return pattern.exec(text).slice(1).map(Number);
}
