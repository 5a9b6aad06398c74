import type uPlot from 'uplot';
import { AXIS } from '../../pages/plane.mjs';
import type { Plots } from '../content.js';
import { zoomByPinch } from './pinch.mjs';

const DAY_S = 86_400;
const STEPS_S = [0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21_600, 43_200];
const LONG_STEPS_S = [1, 2, 7, 30, 365, 3650].map((days) => days * DAY_S);
const SHORTEST_S = 1;

/** The one time axis that every plot follows. */
export class TimeAxis {
  from: number;
  to: number;
  /** Called when it has changed. */
  readonly followers: (() => void)[] = [];

  constructor(private readonly plots: Plots) {
    this.from = plots.from;
    this.to = plots.to;
  }

  /** Kept within the recording. */
  show(from: number, to: number): void {
    const { plots } = this;
    const spanS = Math.min(Math.max(to - from, SHORTEST_S), plots.to - plots.from);
    this.from = Math.min(Math.max((from + to - spanS) / 2, plots.from), plots.to - spanS);
    this.to = this.from + spanS;
    for (const follow of this.followers) follow();
  }

  label(time: number, digits = 0): string {
    const { hourS } = this.plots;
    if (hourS === undefined) return `${time.toFixed(digits)} s`;
    const day = Math.floor((hourS + time) / DAY_S);
    const clock = new Date(Math.round(1000 * ((hourS + time) % DAY_S))).toISOString().slice(11, digits > 0 ? 21 : 19);
    return day > 0 ? `${clock} +${day} d` : clock;
  }

  /** What every plot against time has: this axis, a cursor in common, and zooming by a drag. */
  get options(): Pick<uPlot.Options, 'cursor' | 'hooks' | 'padding'> & { axis: uPlot.Axis; scale: uPlot.Scale } {
    const zoom = (chart: uPlot): void => {
      const { left, width } = chart.select;
      if (width < 4) return;
      const [from, to] = [chart.posToVal(left, 'x'), chart.posToVal(left + width, 'x')];
      chart.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
      this.show(from, to);
    };
    const moves = (type: string): boolean => type === 'mousemove';
    return {
      cursor: { y: false, drag: { setScale: false }, sync: { key: 'time', filters: { pub: moves, sub: moves } } },
      hooks: { setSelect: [zoom] },
      padding: [8, 28, 0, 0],
      scale: { time: false, range: () => [this.from, this.to] },
      axis: {
        ...AXIS,
        space: 80,
        size: 30,
        incrs: [...STEPS_S, ...LONG_STEPS_S],
        values: (_, ticks, _axis, _space, stepS) => ticks.map((tick) => this.label(tick, stepS < 1 ? 1 : 0)),
      },
    };
  }

  follow(chart: uPlot): void {
    const follow = (): void => chart.setScale('x', { min: this.from, max: this.to });
    zoomByPinch(chart, this);
    this.followers.push(follow);
    follow();
  }
}
