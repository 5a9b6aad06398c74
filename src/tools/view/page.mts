import type { Range } from '../pages/plane.mjs';
import { follow } from './feed.mjs';
import { drawMap } from './map.mjs';
import { Plot, surface } from './plot.mjs';
import type { Point, Snapshot, VehicleView, Workings } from './snapshot.js';

const HISTORY_S = 60;
/** A figure that is older looks so. */
const FRESH_S = 1.5;
const LEVELS = { guiding: 'ok', proving: 'warn', 'not guiding': 'error' };
const MAX_POINTS = 3000;
const MAX_TAGS = 12;
const SPECTRUM_PIXELS = 96;
const DEGREES = 180 / Math.PI;

let history: Point[] = [];
/** The last that came, which may be old. */
let samples: { workings: Workings; time: number } | undefined;

const element = (id: string): HTMLElement => document.getElementById(id) as HTMLElement;
const channelColour = (frequencyMhz: number): string => `hsl(${(260 * (2480 - frequencyMhz)) / 78} 85% 50%)`;

const whose = (system?: number): string => (system === undefined ? '' : `vehicle ${system}: `);

/** Text from the air only ever goes in as text. */
function node(tag: string, text: string, className = ''): HTMLElement {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

/** The paper's (14) over the hemisphere, as the array sees it: boresight in the middle, the top edge up. */
function drawSpectrum({ elements, losArray }: Workings): void {
  const image = new ImageData(SPECTRUM_PIXELS, SPECTRUM_PIXELS);
  const full = elements.reduce((total, { re, im }) => total + Math.hypot(re, im), 0) ** 2;
  for (let pixel = 0; pixel < SPECTRUM_PIXELS ** 2; pixel++) {
    const [x, y] = [Math.floor(pixel / SPECTRUM_PIXELS), pixel % SPECTRUM_PIXELS].map(
      (index) => 1 - (2 * index + 1) / SPECTRUM_PIXELS,
    );
    const z = -Math.sqrt(Math.max(0, 1 - x * x - y * y));
    let sumRe = 0;
    let sumIm = 0;
    for (const { place, re, im } of elements) {
      const phase = place[0] * x + place[1] * y + place[2] * z;
      sumRe += re * Math.cos(phase) + im * Math.sin(phase);
      sumIm += im * Math.cos(phase) - re * Math.sin(phase);
    }
    const power = (sumRe ** 2 + sumIm ** 2) / full;
    image.data.set(
      [20 + 400 * power ** 1.5, 25 + 215 * power ** 0.7, 80 + 260 * Math.sqrt(power) * (1 - power), 255],
      4 * pixel,
    );
  }
  const tile = Object.assign(document.createElement('canvas'), { width: SPECTRUM_PIXELS, height: SPECTRUM_PIXELS });
  tile.getContext('2d')?.putImageData(image, 0, 0);

  const { pen, width, height } = surface('spectrum');
  const radius = Math.min(width, height) / 2 - 2;
  const circle = (x: number, y: number, size: number): void => {
    pen.beginPath();
    pen.arc(x, y, size, 0, 2 * Math.PI);
  };
  pen.translate(width / 2, height / 2);
  circle(0, 0, radius);
  pen.clip();
  pen.drawImage(tile, -radius, -radius, 2 * radius, 2 * radius);
  pen.strokeStyle = '#ffffff55';
  pen.fillStyle = '#fff';
  for (const angleDeg of [30, 60]) {
    circle(0, 0, radius * Math.sin(angleDeg / DEGREES));
    pen.stroke();
    pen.fillText(`${angleDeg}°`, 2, radius * Math.sin(angleDeg / DEGREES) - 3);
  }
  if (!losArray) return;
  pen.strokeStyle = '#000';
  pen.lineWidth = 2;
  circle(-radius * losArray[1], -radius * losArray[0], 5);
  pen.stroke();
}

function drawWorkings(workings: Workings): void {
  const { status, tag, cfoHz, elements, samples: taken } = workings;
  element('report').textContent = `${tag ? `${tag}: ` : ''}${status}, CFO ${(cfoHz / 1000).toFixed(1)} kHz`;
  drawSpectrum(workings);
  const ids = elements.map(({ id }) => id).sort((a, b) => a - b);
  const colour = (id: number): string =>
    `hsl(${(360 * ids.indexOf(id)) / ids.length} 75% ${ids.indexOf(id) % 2 ? 72 : 55}%)`;
  for (const kind of ['raw', 'corrected'] as const) {
    const phases = new Plot(kind, [0, Math.max(16, ...taken.map(({ timeUs }) => timeUs))], [-180, 180]);
    for (const sample of taken) phases.dot(sample.timeUs, sample[kind] * DEGREES, colour(sample.id));
  }
  element('antennas').replaceChildren(
    ...ids.map((id) => {
      const key = node('span', `●${id} `);
      key.style.color = colour(id);
      return key;
    }),
  );
}

function drawHistory(now: number): void {
  const newest = new Map(history.map((point) => [point.tag, point]));
  const tags = [...newest.keys()].sort().slice(0, MAX_TAGS);
  const tagColour = (tag: string): string => `hsl(${210 + (360 * tags.indexOf(tag)) / tags.length} 85% 50%)`;
  const colourOf = ({ tag, frequencyMhz }: Point): string =>
    tags.length > 1 ? tagColour(tag) : channelColour(frequencyMhz);
  for (const angle of ['azimuthDeg', 'elevationDeg'] as const) {
    const values = history.length > 0 ? history.map((point) => point[angle]) : [0];
    const range: Range = [Math.min(...values) - 3, Math.max(...values) + 3];
    const chart = new Plot(angle, [Math.min(-5, (history.at(0)?.time ?? 0) - now), 0], range);
    for (const point of history) chart.dot(point.time - now, point[angle], colourOf(point), 2);
  }
  const keys = tags.map((tag) => {
    const { azimuthDeg, elevationDeg, time } = newest.get(tag) as Point;
    const angles = `azimuth ${azimuthDeg.toFixed(1)}°, elevation ${elevationDeg.toFixed(1)}°`;
    const key = node('small', tags.length > 1 ? `● ${tag}: ${angles}` : `${angles} · violet is 2402 MHz, red 2480`);
    if (now - time > FRESH_S) {
      key.className = 'old';
      key.append(` · ${(now - time).toFixed(0)} s ago`);
    }
    if (tags.length > 1) key.style.color = tagColour(tag);
    return key;
  });
  element('bearing').replaceChildren(...(keys.length > 0 ? keys : ['none yet']));
}

function placeOf({ system, positionNed: place, protectionLevelM: levelM, dock }: VehicleView): HTMLElement {
  const text = place
    ? `${place[0].toFixed(2)} m north, ${place[1].toFixed(2)} m east, ${(-place[2]).toFixed(2)} m up`
    : 'no fix';
  const level = place && levelM !== undefined ? `, within ${levelM.toFixed(levelM < 1 ? 2 : 1)} m` : '';
  return node(
    'small',
    whose(system) + text + level + (dock ? ` · the dock faces ${(dock.yaw * DEGREES).toFixed(0)}°` : ''),
  );
}

function figuresOf({ system }: VehicleView, now: number): HTMLElement[] {
  const latest = history.findLast((point) => point.system === system && now - point.time < FRESH_S);
  const figure = (name: string, given: Point['rangeM'], digits: number, unit: string): string[] =>
    given ? [`${name} ${given[0].toFixed(digits)} ± ${given[1].toFixed(digits)}${unit}`] : [];
  const figures = [
    ...figure('range', latest?.rangeM, 2, ' m'),
    ...figure('height', latest?.heightM, 2, ' m'),
    ...figure('heading, from the configured one,', latest?.turnDeg, 0, '°'),
  ];
  return figures.length > 0 ? [node('small', whose(system) + figures.join(' · '))] : [];
}

function drawVehicles(vehicles: readonly VehicleView[], now: number): void {
  drawMap(history, vehicles, now);
  element('place').replaceChildren(...(vehicles.length > 0 ? vehicles.map(placeOf) : ['no fix']));
  element('figures').replaceChildren(
    ...vehicles.filter(({ positionNed }) => positionNed).flatMap((each) => figuresOf(each, now)),
  );
  element('backup').replaceChildren(
    ...vehicles.flatMap(({ system, backup }) =>
      backup ? node('li', `${whose(system)}GNSS backup (${backup.state}): ${backup.meaning}`, backup.level) : [],
    ),
  );
}

function drawHealth(parts: Snapshot['health']): void {
  element('health').replaceChildren(
    ...parts.map(({ name, system, level, message, values }) => {
      const row = node('li', '', level);
      row.append(
        node('b', `${whose(system)}${name}: ${level} `),
        node('span', message),
        node(
          'small',
          Object.entries(values)
            .map(([key, value]) => `${key} ${value}`)
            .join(' · '),
        ),
      );
      return row;
    }),
  );
}

function verdictLine(level: string, headline: string, why: string, remedy?: string): HTMLElement {
  const line = node('div', '', level);
  line.append(node('b', headline), node('p', why), ...(remedy ? [node('p', `→ ${remedy}`)] : []));
  return line;
}

follow({
  take({ points, workings, time }, isNewRun) {
    if (isNewRun) {
      history = [];
      samples = undefined;
    }
    history.push(...points);
    if (history.length > 2 * MAX_POINTS) history = history.slice(-MAX_POINTS);
    if (workings) samples = { workings, time };
  },
  draw({ verdicts, health, vehicles, time }) {
    history = history.filter((point) => Math.abs(time - point.time) < HISTORY_S).slice(-MAX_POINTS);
    document.body.className = '';
    element('verdict').replaceChildren(
      ...verdicts.map(({ system, state, why, remedy }) =>
        verdictLine(LEVELS[state], whose(system) + state, why, remedy),
      ),
    );
    drawHealth(health);
    drawHistory(time);
    drawVehicles(vehicles, time);
    // Only an IQ board has any.
    for (const section of document.querySelectorAll<HTMLElement>('.samples')) {
      section.hidden = !samples;
      section.classList.toggle('old', time - (samples?.time ?? time) > FRESH_S);
    }
    if (samples) drawWorkings(samples.workings);
  },
  showOld(refusal) {
    document.body.className = 'stale';
    const { why, remedy } = refusal ?? {
      why: 'the node is not heard: all of this is old',
      remedy: 'check the node, and the network',
    };
    element('verdict').replaceChildren(verdictLine('error', refusal ? 'waiting' : 'not connected', why, remedy));
  },
});
