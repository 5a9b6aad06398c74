import type uPlot from 'uplot';
import type { Plots, Series, VehiclePlots } from '../content.js';
import { TimeAxis } from './axis.mjs';
import { scatterChart, type Cloud } from './scatter-chart.mjs';
import { statesChart } from './states-chart.mjs';
import { timeChart, type Curve } from './time-chart.mjs';

const element = (id: string): HTMLElement => document.getElementById(id) as HTMLElement;
const plots = JSON.parse(element('data').textContent) as Plots;
const axis = new TimeAxis(plots);
let charts: uPlot[] = [];

/** A titled place for a chart, which is drawn if there is anything to draw. */
function figure<T>(
  id: string,
  title: string,
  caption: string,
  items: readonly T[],
  draw: (parent: HTMLElement, axis: TimeAxis, items: readonly T[]) => uPlot,
): void {
  const parent = Object.assign(document.createElement('figure'), { id });
  parent.append(
    Object.assign(document.createElement('h3'), { textContent: title }),
    Object.assign(document.createElement('figcaption'), {
      textContent: items.length > 0 ? caption : 'The recording has none.',
    }),
  );
  element('charts').append(parent);
  if (items.length > 0) charts.push(draw(parent, axis, items));
}

const curves = (series: readonly Series[], value = 1, sigma?: number): Curve[] =>
  series.map(({ name, columns }) => ({
    name,
    times: columns[0],
    values: columns[value],
    sigmas: sigma ? columns[sigma] : undefined,
  }));

const clouds = (series: readonly Series[], x: number, y: number): Cloud[] =>
  series.map(({ name, columns }) => ({ name, times: columns[0], xs: columns[x], ys: columns[y] }));

function drawTracks(tracks: readonly Series[]): void {
  const fromSide = tracks.map(({ name, columns: [times, north, east, ys] }) => {
    const xs = north.map((part, n) => Math.hypot(part ?? 0, east[n] ?? 0));
    return { name, times, xs, ys };
  });
  const above = 'Metres from the pad, which is at 0, 0. North is up. Other tracks are moved to meet ours near the pad.';
  figure('above', 'Track from above', above, clouds(tracks, 2, 1), (...given) => scatterChart(...given, true));
  figure(
    'side',
    'Track from the side',
    'Height against level distance from the pad, in metres.',
    fromSide,
    scatterChart,
  );
  figure('height', 'Height', 'Metres above the pad.', curves(tracks, 3), timeChart);
}

/** As the paper's figures have them. */
function drawErrors([error]: readonly Series[]): void {
  const [times, azimuth, elevation, position, rangeM, trueElevation, channel] = error.columns;
  const angles = Object.entries({ azimuth, elevation });
  const less = 'The estimate less the truth, in degrees';
  const overTime = angles.map(([name, values]) => ({ name, times, values }));
  figure('angle-errors', 'Error of the bearing', `${less}.`, overTime, timeChart);
  const hasAny = (column: typeof times): boolean => column.some((value) => value !== null);
  const ofPosition = hasAny(position) ? [{ name: 'position', times, values: position }] : [];
  figure('position-errors', 'Error of the position', 'Metres from the truth.', ofPosition, timeChart);
  for (const [name, xs] of Object.entries({ range: rangeM, elevation: trueElevation, channel })) {
    const points = hasAny(xs) ? angles.map(([angle, ys]) => ({ name: angle, times, xs, ys })) : [];
    figure(`errors-by-${name}`, `Error by ${name}`, `${less}, against the ${name}.`, points, scatterChart);
  }
}

function draw({ lanes, series }: VehiclePlots): void {
  for (const chart of charts) chart.destroy();
  charts = [];
  axis.followers.length = 0;
  axis.followers.push(() => (element('shown').textContent = `${axis.label(axis.from)} to ${axis.label(axis.to)}`));
  element('charts').replaceChildren();

  const { track, bearing, innovation, signal, rejection, latency } = series;
  figure('states', "The node's states", 'Green is well, yellow a warning and red a fault.', lanes, statesChart);
  drawTracks(track);
  const band = 'The band is one sigma.';
  figure('azimuth', 'Azimuth', `Degrees clockwise from north. ${band}`, curves(bearing, 1, 2), timeChart);
  figure('elevation', 'Elevation', `Degrees above the horizon. ${band}`, curves(bearing, 3, 4), timeChart);
  if (series.error.length > 0) drawErrors(series.error);
  const innovations = 'Each measurement less what was expected, in sigmas. A sound source stays within about 3.';
  figure('innovations', 'Innovations', innovations, curves(innovation), timeChart);
  const ranged = clouds(signal, 1, 2).filter(({ xs }) => xs.some((rangeM) => rangeM !== null));
  figure('signal', 'Signal against distance', 'RSSI in dBm, against the range in metres.', ranged, scatterChart);
  figure('rssi', 'Signal', 'RSSI in dBm.', curves(signal, 2), timeChart);
  const rejections = 'Reports a second that gave no bearing or no position, by reason.';
  figure('rejections', 'Rejections', rejections, curves(rejection), (...given) => timeChart(...given, true));
  figure('latency', 'Latency', "Milliseconds from the tag's packet to the autopilot.", curves(latency), timeChart);
  axis.show(axis.from, axis.to);
}

/** Each end moves by a share of the time that is shown. */
function moveOn(id: string, fromShare: number, toShare: number): void {
  element(id).onclick = () => {
    const spanS = axis.to - axis.from;
    axis.show(axis.from + fromShare * spanS, axis.to + toShare * spanS);
  };
}

moveOn('zoom-in', 0.25, -0.25);
moveOn('zoom-out', -0.5, 0.5);
moveOn('earlier', -0.5, -0.5);
moveOn('later', 0.5, 0.5);
element('whole').onclick = () => axis.show(plots.from, plots.to);

const choice = element('vehicle') as HTMLSelectElement;
choice.append(...plots.vehicles.map(({ name }) => new Option(name)));
choice.hidden = plots.vehicles.length < 2;
choice.onchange = () => draw(plots.vehicles[choice.selectedIndex]);
matchMedia('(prefers-color-scheme: dark)').onchange = () => {
  for (const chart of charts) chart.redraw(false);
};
addEventListener('resize', () => {
  for (const chart of charts) chart.setSize({ width: element('charts').clientWidth, height: chart.height });
  axis.show(axis.from, axis.to);
});
if (plots.vehicles.length > 0) draw(plots.vehicles[0]);
