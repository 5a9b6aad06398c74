import { createHash } from 'node:crypto';
import { printable } from '../../core/errors';
import { VERSION } from '../../core/version';
import { pageFile } from '../pages/files';
import type { Content, Problem } from './content';

/** Every text from a recording goes through this. */
const escaped = (text: string): string => printable(text).replace(/[&<>"']/g, (each) => `&#${each.charCodeAt(0)};`);

const rows = (cells: readonly (readonly string[])[], head = ''): string =>
  `<table>${head}${cells.map((row) => `<tr>${row.map((cell) => `<td>${escaped(cell)}</td>`).join('')}</tr>`).join('\n')}</table>`;

function problemItem({ level, text, advice }: Problem): string {
  const change = advice ? `<p class="advice"><b>What to change:</b> ${escaped(advice)}</p>` : '';
  return `<li class="${level}"><p>${escaped(text)}</p>${change}</li>`;
}

function scoreSection({ table: { quantities, heads, parts }, fitted }: NonNullable<Content['score']>): string {
  const span = (heads.length - 2) / quantities.length;
  const over = quantities.map((name) => `<th colspan="${span}">${escaped(name)}</th>`).join('');
  const head = `<tr><td colspan="2"></td>${over}</tr><tr>${heads.map((name) => `<th>${escaped(name)}</th>`).join('')}</tr>`;
  return `<section id="score"><h2>Against the truth</h2><p>${escaped(fitted)}</p>
<div class="wide">${rows(parts.flat(), head)}</div></section>`;
}

/** One page that needs nothing else, and is allowed to fetch nothing. */
export function htmlOf({ title, story, problems, score, events, settings, plots }: Content): string {
  const script = pageFile('report.js');
  const hash = createHash('sha256').update(script).digest('base64');
  const policy = `default-src 'none'; style-src 'unsafe-inline'; img-src data:; script-src 'sha256-${hash}'`;
  const wrong = problems.length > 0 ? `<ul>${problems.map(problemItem).join('\n')}</ul>` : '<p>Nothing was found.</p>';
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>Flight report: ${escaped(title)}</title>
<style>${['uplot.css', 'theme.css', 'report.css'].map(pageFile).join('\n')}</style>
<h1>Flight report: ${escaped(title)}</h1>
<section id="story"><h2>What happened</h2>
${story.map((line) => `<p>${escaped(line)}</p>`).join('\n')}
</section>
<section id="problems"><h2>What was wrong, and what to change</h2>
${wrong}
</section>
${score ? scoreSection(score) : ''}
<section><h2>Plots</h2>
<p>Drag across a plot, or pinch it, to zoom in on that time in all of them. Point at a plot, or touch it, to read it.</p>
<noscript><p>The plots need JavaScript.</p></noscript>
<nav>
<select id="vehicle" aria-label="Vehicle" autocomplete="off" hidden></select>
<button id="zoom-in">Zoom in</button><button id="zoom-out">Zoom out</button>
<button id="earlier" aria-label="Earlier">◀</button><button id="later" aria-label="Later">▶</button>
<button id="whole">All</button><output id="shown"></output>
</nav>
<div id="charts"></div>
</section>
<section id="events"><h2>Notices</h2>
${events.length > 0 ? rows(events) : '<p>The recording holds none.</p>'}
</section>
<section id="settings"><h2>Settings</h2>
${rows(settings)}
</section>
<footer>Written by bluebearing ${VERSION}.</footer>
<script id="data" type="application/json">${JSON.stringify(plots).replaceAll('<', '\\u003c')}</script>
<script type="module">${script}</script>
</html>
`;
}
