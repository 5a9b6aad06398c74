const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [640, 400, 60, 20, 20, 46];
const COLOURS = ['#b2182b', '#2166ac', '#000000'];

/** A line chart as SVG. Each axis is { label, ticks, log }, and each series { label, points, dashed }. */
export function plot(xAxis, yAxis, series) {
  const scale = ({ ticks, log }, from, to) => {
    const warp = log ? Math.log : (value) => value;
    return (value) =>
      (from + ((to - from) * (warp(value) - warp(ticks[0]))) / (warp(ticks.at(-1)) - warp(ticks[0]))).toFixed(1);
  };
  const [x, y] = [scale(xAxis, LEFT, WIDTH - RIGHT), scale(yAxis, HEIGHT - BOTTOM, TOP)];
  const stroke = (n) =>
    `fill="none" stroke="${COLOURS[n]}" stroke-width="1.6"${series[n].dashed ? ' stroke-dasharray="5 4"' : ''}`;
  const keyLeft = yAxis.log ? WIDTH - 240 : LEFT + 16;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" width="${WIDTH}" font-family="sans-serif" font-size="13">`,
    '<rect width="100%" height="100%" fill="white"/>',
    ...xAxis.ticks.map(
      (tick) =>
        `<path d="M${x(tick)} ${TOP}V${HEIGHT - BOTTOM}" stroke="#ddd"/><text x="${x(tick)}" y="${HEIGHT - BOTTOM + 17}" text-anchor="middle">${tick}</text>`,
    ),
    ...yAxis.ticks.map(
      (tick) =>
        `<path d="M${LEFT} ${y(tick)}H${WIDTH - RIGHT}" stroke="#ddd"/><text x="${LEFT - 6}" y="${y(tick)}" dy="4" text-anchor="end">${tick}</text>`,
    ),
    `<text x="${(LEFT + WIDTH) / 2}" y="${HEIGHT - 8}" text-anchor="middle">${xAxis.label}</text>`,
    `<text transform="translate(16 ${(HEIGHT - BOTTOM) / 2}) rotate(-90)" text-anchor="middle">${yAxis.label}</text>`,
    ...series.map(
      ({ points }, n) => `<polyline ${stroke(n)} points="${points.map(([a, b]) => `${x(a)},${y(b)}`).join(' ')}"/>`,
    ),
    ...series.map(
      ({ label }, n) =>
        `<path d="M${keyLeft} ${TOP + 18 + 18 * n}h28" ${stroke(n)}/><text x="${keyLeft + 36}" y="${TOP + 22 + 18 * n}">${label}</text>`,
    ),
    '</svg>\n',
  ].join('\n');
}
