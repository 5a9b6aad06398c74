import uPlot from 'uplot';
import { themed } from '../../pages/colours.mjs';
import { LEFT_PIXELS } from '../../pages/plane.mjs';
import type { Lane, Span } from '../content.js';
import type { TimeAxis } from './axis.mjs';

const LANE_PIXELS = 34;
const BAR_PIXELS = 17;
/** A state is read for this long after it was last seen. */
const LINGER_S = 1;

function drawLanes(chart: uPlot, lanes: readonly Lane[]): void {
  const { ctx: pen, bbox } = chart;
  const scale = devicePixelRatio;
  pen.save();
  pen.font = `${11 * scale}px sans-serif`;
  pen.textAlign = 'left';
  pen.textBaseline = 'middle';
  lanes.forEach(({ name, spans }, n) => {
    const top = bbox.top + (n * LANE_PIXELS + LANE_PIXELS - BAR_PIXELS - 2) * scale;
    pen.fillStyle = themed('faint');
    pen.fillText(name, bbox.left, top - 7 * scale);
    for (const { from, to, level, state } of spans) {
      const left = Math.max(bbox.left, chart.valToPos(from, 'x', true));
      const width = Math.min(bbox.left + bbox.width, chart.valToPos(to, 'x', true)) - left;
      if (width < 0) continue;
      pen.fillStyle = themed(level);
      pen.fillRect(left, top, Math.max(2 * scale, width - scale), BAR_PIXELS * scale);
      pen.fillStyle = themed('ink');
      if (pen.measureText(state).width + 6 * scale < width)
        pen.fillText(state, left + 3 * scale, top + (BAR_PIXELS * scale) / 2);
    }
  });
  pen.restore();
}

function rowOf(...cells: string[]): HTMLElement {
  const row = document.createElement('tr');
  row.append(...cells.map((textContent) => Object.assign(document.createElement('td'), { textContent })));
  return row;
}

/** A bar for each state, and under them what each meant at the time that is pointed at. */
export function statesChart(parent: HTMLElement, axis: TimeAxis, lanes: readonly Lane[]): uPlot {
  const read = Object.assign(document.createElement('table'), { id: 'states-read' });
  const readAt = (time: number): void => {
    const covers = ({ from, to }: Span): boolean => from <= time && time <= to + LINGER_S;
    const rows = lanes.map(({ name, spans }) => rowOf(name, spans.findLast(covers)?.text ?? 'none: nothing came'));
    read.replaceChildren(rowOf('at', axis.label(time, 1)), ...rows);
  };
  const onCursor = (pointed: uPlot): void => {
    const { left = -1 } = pointed.cursor;
    if (left >= 0) readAt(pointed.posToVal(left, 'x'));
  };
  const { axis: timeAxis, scale, hooks, ...shared } = axis.options;
  const chart = new uPlot(
    {
      ...shared,
      width: parent.clientWidth,
      height: lanes.length * LANE_PIXELS + 40,
      legend: { show: false },
      hooks: { ...hooks, draw: [(drawn) => drawLanes(drawn, lanes)], setCursor: [onCursor] },
      scales: { x: scale, y: { range: [0, 1] } },
      axes: [timeAxis, { size: LEFT_PIXELS, values: () => [], grid: { show: false }, ticks: { show: false } }],
      series: [{}, {}],
    },
    [
      [axis.from, axis.to],
      [null, null],
    ],
    parent,
  );
  parent.append(read);
  readAt((axis.from + axis.to) / 2);
  axis.follow(chart);
  return chart;
}
