import uPlot from 'uplot';
import { colourOf } from '../../pages/colours.mjs';
import { AXIS, LEFT_PIXELS } from '../../pages/plane.mjs';
import type { Columns } from '../content.js';
import type { TimeAxis } from './axis.mjs';

type Column = Columns[number];

export interface Curve {
  readonly name: string;
  readonly times: Column;
  readonly values: Column;
  readonly sigmas?: Column;
}

/** A band is broken where the samples are this many times further apart than just before, or where an angle wraps. */
const BREAK = { spacings: 5, seconds: 1, degrees: 180 };

/** The times, and the band's lower and upper edges. */
function bandOf({ times, values, sigmas = [] }: Curve): uPlot.AlignedData {
  const [bandTimes, lows, highs]: [number[], (number | null)[], (number | null)[]] = [[], [], []];
  const add = (time: number, value: number | null, sigma: number | null): void => {
    bandTimes.push(time);
    lows.push(value === null || sigma === null ? null : Math.max(-BREAK.degrees, value - sigma));
    highs.push(value === null || sigma === null ? null : Math.min(BREAK.degrees, value + sigma));
  };
  const at = times as readonly number[];
  at.forEach((time, n) => {
    const isGap = n > 1 && time - at[n - 1] > Math.max(BREAK.seconds, BREAK.spacings * (at[n - 1] - at[n - 2]));
    const wraps = n > 0 && Math.abs((values[n] ?? 0) - (values[n - 1] ?? 0)) > BREAK.degrees;
    if (isGap || wraps) add((time + at[n - 1]) / 2, null, null);
    add(time, values[n], sigmas[n]);
  });
  return [bandTimes, lows, highs];
}

/** Dots against time, each curve with a band of one sigma if it has any. */
export function timeChart(parent: HTMLElement, axis: TimeAxis, curves: readonly Curve[], isCount = false): uPlot {
  const tables: uPlot.AlignedData[] = [];
  const series: uPlot.Series[] = [
    { label: 'time', value: (_, time: number | null) => (time === null ? '' : axis.label(time, 1)) },
  ];
  const bands: uPlot.Band[] = [];
  curves.forEach((curve, n) => {
    const colour = colourOf(n);
    if (curve.sigmas) {
      const edge = { class: 'hidden', stroke: colour, width: 0, points: { show: false } };
      bands.push({ series: [series.length + 1, series.length], fill: `${colour}33` });
      series.push(edge, { ...edge });
      tables.push(bandOf(curve));
    }
    const points = { show: true, size: isCount ? 5 : 3, width: 0, fill: colour };
    series.push({ label: curve.name, stroke: colour, fill: colour, paths: () => null, points });
    tables.push([[...curve.times] as number[], [...curve.values]]);
  });
  const { axis: timeAxis, scale, cursor, ...shared } = axis.options;
  const chart = new uPlot(
    {
      ...shared,
      width: parent.clientWidth,
      height: 190,
      // Each curve has times of its own, so the legend reads the nearest sample of each.
      cursor: { ...cursor, hover: { prox: 20, skip: [undefined, null] } },
      scales: { x: scale, ...(isCount && { y: { range: (_, _least, most) => [0, 1.1 * most || 1] } }) },
      axes: [timeAxis, { ...AXIS, size: LEFT_PIXELS }],
      series,
      bands,
    },
    uPlot.join(tables),
    parent,
  );
  axis.follow(chart);
  return chart;
}
