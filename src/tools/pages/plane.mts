import uPlot from 'uplot';
import { themed } from './colours.mjs';

export type Range = readonly [least: number, most: number];

/** Of the axis at the left, so that the times of all the plots are in line. */
export const LEFT_PIXELS = 48;
const MARGIN = { top: 8, right: 28, bottom: 30 };
/** uPlot.Mode.Faceted. That enum is only in the library's types. */
const EACH_WITH_OWN_X = 2 as unknown as uPlot.Mode;

/** The colours of an axis. */
export const AXIS: uPlot.Axis = {
  stroke: () => themed('ink'),
  grid: { stroke: () => themed('grid'), width: 1 },
  ticks: { stroke: () => themed('grid') },
};

/** A plot of one quantity against another. It has no points yet. */
export function planeIn(
  parent: HTMLElement,
  height: number,
  options: Partial<uPlot.Options> & Pick<uPlot.Options, 'series'>,
): uPlot {
  const data = [null, ...options.series.slice(1).map(() => [[], []])] as unknown as uPlot.AlignedData;
  return new uPlot(
    {
      mode: EACH_WITH_OWN_X,
      width: parent.clientWidth,
      height,
      padding: [MARGIN.top, MARGIN.right, 0, 0],
      cursor: { show: false },
      scales: { x: { time: false, auto: false }, y: { auto: false, range: (_, least, most) => [least, most] } },
      axes: [
        { ...AXIS, size: MARGIN.bottom },
        { ...AXIS, size: LEFT_PIXELS },
      ],
      ...options,
    },
    data,
    parent,
  );
}

/** On a map, one of the two ranges is widened, so that a metre is as long across as up. */
export function showRanges(chart: uPlot, x: Range, y: Range, isMap: boolean): void {
  const pixels = [chart.width - LEFT_PIXELS - MARGIN.right, chart.height - MARGIN.top - MARGIN.bottom];
  const unitsAPixel = Math.max((x[1] - x[0]) / pixels[0], (y[1] - y[0]) / pixels[1]);
  for (const [n, [least, most]] of [x, y].entries()) {
    const span = isMap ? unitsAPixel * pixels[n] : most - least;
    chart.setScale('xy'[n], { min: (least + most - span) / 2, max: (least + most + span) / 2 });
  }
}
