import { themed } from '../pages/colours.mjs';

export type Range = readonly [low: number, high: number];

const MARGIN = { left: 42, right: 10, top: 8, bottom: 22 };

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

/** Round numbers in a range, about four of them. */
function ticks([low, high]: Range): number[] {
  const rough = (high - low) / 4;
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = high - low === 360 ? 90 : decade * ([1, 2, 5].find((factor) => factor * decade >= rough) ?? 10);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, n) =>
    Number(((first + n) * step).toPrecision(6)),
  );
}

export interface Plot {
  dot(x: number, y: number, colour: string, radius?: number): void;
  /** Its radius is in the units of x. */
  ring(x: number, y: number, radius: number, colour: string): void;
  /** From the origin. */
  arrow(x: number, y: number, colour: string): void;
  /** Beside a dot: to its right, or with a `side` of −1 to its left. */
  label(x: number, y: number, text: string, colour: string, side: 1 | -1): void;
}

/** Draws axes. With `square`, x is widened or narrowed so that both have one scale. */
export function plot(id: string, xRange: Range, [bottom, top]: Range, square = false): Plot {
  const { pen, width, height } = surface(id);
  const across = width - MARGIN.left - MARGIN.right;
  const up = height - MARGIN.top - MARGIN.bottom;
  const [left, right] = square ? xRange.map((end) => (end * across) / up) : xRange;
  const toX = (x: number): number => MARGIN.left + (across * (x - left)) / (right - left);
  const toY = (y: number): number => MARGIN.top + (up * (top - y)) / (top - bottom);
  pen.textBaseline = 'middle';
  const rule = (
    text: number,
    align: CanvasTextAlign,
    at: [number, number],
    line: [number, number, number, number],
  ): void => {
    pen.fillStyle = themed('grid');
    pen.fillRect(...line);
    pen.fillStyle = themed('ink');
    pen.textAlign = align;
    pen.fillText(String(text), ...at);
  };
  for (const x of ticks([left, right])) rule(x, 'center', [toX(x), height - 9], [toX(x), MARGIN.top, 1, up]);
  for (const y of ticks([bottom, top])) rule(y, 'right', [MARGIN.left - 5, toY(y)], [MARGIN.left, toY(y), across, 1]);
  return {
    dot(x, y, colour, radius = 2.5) {
      pen.fillStyle = colour;
      pen.beginPath();
      pen.arc(toX(x), toY(y), radius, 0, 2 * Math.PI);
      pen.fill();
    },
    ring(x, y, radius, colour) {
      pen.strokeStyle = colour;
      pen.lineWidth = 2;
      pen.beginPath();
      pen.arc(toX(x), toY(y), toX(radius) - toX(0), 0, 2 * Math.PI);
      pen.stroke();
    },
    arrow(x, y, colour) {
      pen.strokeStyle = colour;
      pen.lineWidth = 2;
      pen.beginPath();
      for (const [fromX, fromY] of [
        [0, 0],
        [0.75 * x + 0.15 * y, 0.75 * y - 0.15 * x],
        [0.75 * x - 0.15 * y, 0.75 * y + 0.15 * x],
      ]) {
        pen.moveTo(toX(fromX), toY(fromY));
        pen.lineTo(toX(x), toY(y));
      }
      pen.stroke();
    },
    label(x, y, text, colour, side) {
      pen.fillStyle = colour;
      pen.textAlign = side > 0 ? 'left' : 'right';
      pen.fillText(text, toX(x) + 10 * side, toY(y));
    },
  };
}
