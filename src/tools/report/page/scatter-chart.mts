import type uPlot from 'uplot';
import { colourOf } from '../../pages/colours.mjs';
import { planeIn, showRanges, type Range } from '../../pages/plane.mjs';
import type { Columns } from '../content.js';
import type { TimeAxis } from './axis.mjs';

export interface Cloud {
  readonly name: string;
  readonly times: Columns[number];
  readonly xs: Columns[number];
  readonly ys: Columns[number];
}

type Points = [xs: number[], ys: number[]];

const DOT_PIXELS = 3;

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
  const series = drawn.map(({ cloud, colour }) => ({
    label: cloud.name,
    stroke: colour,
    fill: colour,
    paths: dots,
    facets,
  }));
  const chart = planeIn(parent, isMap ? 340 : 220, { legend: { live: false }, series: [{}, ...series] });
  const follow = (): void => {
    const points = drawn.map(({ cloud }) => within(cloud, axis));
    const [x, y] = [0, 1].map((n) => rangeOf(points.flatMap((each) => each[n])));
    chart.batch(() => {
      chart.setData(dataOf(points), false);
      showRanges(chart, x, y, isMap);
    });
  };
  axis.followers.push(follow);
  follow();
  return chart;
}
