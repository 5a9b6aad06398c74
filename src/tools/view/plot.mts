import type uPlot from 'uplot';
import { planeIn, showRanges, type Range } from '../pages/plane.mjs';

const charts = new Map<string, uPlot>();

/** A canvas cleared, and scaled to its size on the page. */
export function surface(id: string): { pen: CanvasRenderingContext2D; width: number; height: number } {
  const canvas = document.getElementById(id) as HTMLCanvasElement;
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext('2d') as CanvasRenderingContext2D;
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = '12px sans-serif';
  return { pen, width, height };
}

/** Draws on a plot, in the units of its axes. */
export class Plot {
  private readonly chart: uPlot;

  /** Clears the plot in this element, and draws its axes. */
  constructor(id: string, x: Range, y: Range, isMap = false) {
    const parent = document.getElementById(id) as HTMLElement;
    const { clientWidth: width, clientHeight: height } = parent;
    const chart =
      charts.get(id) ?? planeIn(parent, height, { series: [{}, { paths: () => null }], legend: { show: false } });
    charts.set(id, chart);
    // A batch is drawn at once, and not after what follows here.
    chart.batch(() => {
      chart.setSize({ width, height });
      showRanges(chart, x, y, isMap);
    });
    this.chart = chart;
  }

  dot(x: number, y: number, colour: string, radius = 2.5): void {
    this.paint(colour, (pen) => {
      pen.arc(...this.at(x, y), radius * devicePixelRatio, 0, 2 * Math.PI);
      pen.fill();
    });
  }

  /** Its radius is in the units of x. */
  ring(x: number, y: number, radius: number, colour: string): void {
    this.paint(colour, (pen) => {
      pen.arc(...this.at(x, y), this.at(radius, 0)[0] - this.at(0, 0)[0], 0, 2 * Math.PI);
      pen.stroke();
    });
  }

  /** From the origin. */
  arrow(x: number, y: number, colour: string): void {
    const barb = (side: number): [number, number] => this.at(0.75 * x + side * y, 0.75 * y - side * x);
    this.paint(colour, (pen) => {
      for (const from of [this.at(0, 0), barb(0.15), barb(-0.15)]) {
        pen.moveTo(...from);
        pen.lineTo(...this.at(x, y));
      }
      pen.stroke();
    });
  }

  /** Beside a dot: to its right, or with a `side` of −1 to its left. */
  label(x: number, y: number, text: string, colour: string, side: 1 | -1): void {
    const [across, down] = this.at(x, y);
    this.paint(colour, (pen) => {
      pen.font = `${12 * devicePixelRatio}px sans-serif`;
      pen.textAlign = side > 0 ? 'left' : 'right';
      pen.textBaseline = 'middle';
      pen.fillText(text, across + 10 * side * devicePixelRatio, down);
    });
  }

  private at(x: number, y: number): [number, number] {
    return [this.chart.valToPos(x, 'x', true), this.chart.valToPos(y, 'y', true)];
  }

  /** The library takes the pen to be as it left it. */
  private paint(colour: string, draw: (pen: CanvasRenderingContext2D) => void): void {
    const { ctx: pen } = this.chart;
    pen.save();
    pen.fillStyle = colour;
    pen.strokeStyle = colour;
    pen.lineWidth = 2 * devicePixelRatio;
    pen.beginPath();
    draw(pen);
    pen.restore();
  }
}
