import uPlot from 'uplot';
import { colourOf } from '../../pages/colours.mjs';
import type { Columns } from '../content.js';
import { AXIS, LEFT_PIXELS, type TimeAxis } from './axis.mjs';

export interface Cloud {
  readonly name: string;
  readonly times: Columns[number];
  readonly xs: Columns[number];
  readonly ys: Columns[number];
}

type Points = [xs: number[], ys: number[]];
type Range = [least: number, most: number];

const DOT_PIXELS = 3;
/** uPlot.Mode.Faceted. That enum is only in the library's types. */
const EACH_WITH_OWN_X = 2 as unknown as uPlot.Mode;

function within({ times, xs, ys }: Cloud, { from, to }: TimeAxis): Points {
  const points: Points = [[], []];
  times.forEach((time, n) => {
    const [x, y] = [xs[n], ys[n]];
    if (time === null || time < from || time > to || x === null || y === null) return;
    points[0].push(x);
    points[1].push(y);
  });
  return points;
}

/** With a margin, and never empty. */
function rangeOf(values: readonly number[]): Range {
  const least = values.reduce((a, b) => Math.min(a, b), values.at(0) ?? 0);
  const most = values.reduce((a, b) => Math.max(a, b), least);
  const margin = Math.max(0.1, 0.06 * (most - least));
  return [least - margin, most + margin];
}

/** Widens one of the two, so that a metre is as long across as up. */
function squared(x: Range, y: Range, { width, height }: uPlot.BBox): [Range, Range] {
  const unitsAPixel = Math.max((x[1] - x[0]) / width, (y[1] - y[0]) / height);
  const widened = ([least, most]: Range, pixels: number): Range => [
    (least + most - unitsAPixel * pixels) / 2,
    (least + most + unitsAPixel * pixels) / 2,
  ];
  return [widened(x, width), widened(y, height)];
}

const dots: uPlot.Series.PathBuilder = (chart, index) => {
  const [xs, ys] = chart.data[index] as unknown as Points;
  const size = DOT_PIXELS * devicePixelRatio;
  const fill = new Path2D();
  xs.forEach((x, n) =>
    fill.rect(chart.valToPos(x, 'x', true) - size / 2, chart.valToPos(ys[n], 'y', true) - size / 2, size, size),
  );
  return { fill };
};

/** One quantity against another, for the time that is shown. The first cloud is drawn on top. */
export function scatterChart(parent: HTMLElement, axis: TimeAxis, clouds: readonly Cloud[], isMap = false): uPlot {
  const drawn = clouds.map((cloud, n) => ({ cloud, colour: colourOf(n) })).reverse();
  const facets = [{ scale: 'x' }, { scale: 'y' }];
  const dataOf = (points: Points[]): uPlot.AlignedData => [null, ...points] as unknown as uPlot.AlignedData;
  const chart = new uPlot(
    {
      mode: EACH_WITH_OWN_X,
      width: parent.clientWidth,
      height: isMap ? 340 : 220,
      padding: [8, 28, 0, 0],
      cursor: { show: false },
      legend: { live: false },
      scales: { x: { time: false, auto: false }, y: { auto: false } },
      axes: [
        { ...AXIS, size: 30 },
        { ...AXIS, size: LEFT_PIXELS },
      ],
      series: [
        {},
        ...drawn.map(({ cloud, colour }) => ({ label: cloud.name, stroke: colour, fill: colour, paths: dots, facets })),
      ],
    },
    dataOf(drawn.map(() => [[], []])),
    parent,
  );
  const follow = (): void => {
    const points = drawn.map(({ cloud }) => within(cloud, axis));
    const [x, y] = [0, 1].map((n) => rangeOf(points.flatMap((each) => each[n])));
    const box = { left: 0, top: 0, width: chart.width - LEFT_PIXELS - 28, height: chart.height - 38 };
    const [across, up] = isMap ? squared(x, y, box) : [x, y];
    chart.batch(() => {
      chart.setData(dataOf(points), false);
      chart.setScale('x', { min: across[0], max: across[1] });
      chart.setScale('y', { min: up[0], max: up[1] });
    });
  };
  axis.followers.push(follow);
  follow();
  return chart;
}
