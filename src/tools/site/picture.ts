import { PNG } from 'pngjs';
import { degrees } from '../../core/geometry/vector';
import { clamp } from '../../core/statistics';
import { STEP_DEG, type ElevationError, type Site } from './elevation-error';

const WIDTH = 440;
const HEIGHT = 330;
const LEFT = 60;
const TOP = 64;
const GAP = 70;
const FULL_SCALE_DEG = 5;
const NO_BEARING = [150, 150, 150];

/** Blue for too low, through white, to red for too high. */
function colour(errorDeg: number | undefined): number[] {
  if (errorDeg === undefined) return NO_BEARING;
  const strength = clamp(Math.abs(errorDeg) / FULL_SCALE_DEG, 0, 1);
  return (errorDeg > 0 ? [178, 24, 43] : [33, 102, 172]).map((full) => Math.round(255 + strength * (full - 255)));
}

const label = (x: number, y: number, text: string | number, anchor = 'middle'): string =>
  `<text x="${x}" y="${y}" text-anchor="${anchor}">${text}</text>`;

function panel(
  site: Site,
  errors: readonly ElevationError[],
  method: 'beamformer' | 'twoRay',
  left: number,
  title: string,
): string {
  const metresPerPixel = site.rangeM / WIDTH;
  const png = new PNG({ width: WIDTH, height: HEIGHT });
  for (let pixel = 0; pixel < WIDTH * HEIGHT; pixel++) {
    const out = ((pixel % WIDTH) + 0.5) * metresPerPixel;
    const up = (HEIGHT - Math.floor(pixel / WIDTH) - 0.5) * metresPerPixel;
    const index = Math.round(degrees(Math.atan2(up - site.heightM, out)) / STEP_DEG);
    png.data.set([...colour(index < 0 ? undefined : errors[index][method]), 255], 4 * pixel);
  }
  const ticks = [0, 0.25, 0.5, 0.75, 1].map((share) => {
    const metres = Number((share * site.rangeM).toPrecision(3));
    const across = label(left + share * WIDTH, TOP + HEIGHT + 18, metres);
    return share * WIDTH > HEIGHT ? across : across + label(left - 6, TOP + HEIGHT - share * WIDTH + 4, metres, 'end');
  });
  return [
    `<image x="${left}" y="${TOP}" width="${WIDTH}" height="${HEIGHT}" href="data:image/png;base64,${PNG.sync.write(png).toString('base64')}"/>`,
    `<rect x="${left}" y="${TOP}" width="${WIDTH}" height="${HEIGHT}" fill="none" stroke="black"/>`,
    label(left + WIDTH / 2, TOP - 8, title),
    label(left + WIDTH / 2, TOP + HEIGHT + 36, 'distance from the array, m'),
    `<g transform="translate(${left - 38} ${TOP + HEIGHT / 2}) rotate(-90)">${label(0, 0, 'height, m')}</g>`,
    ...ticks,
  ].join('\n');
}

/** A side view of the sky in front of the array, coloured by elevation error, as in the paper's Figs. 32 to 38. */
export function drawSite(site: Site, errors: readonly ElevationError[]): string {
  const width = LEFT + 2 * WIDTH + GAP + 24;
  const keyTop = TOP + HEIGHT + 52;
  const swatch = (x: number, errorDeg: number | undefined, text: string): string =>
    `<rect x="${x}" y="${keyTop}" width="40" height="14" fill="rgb(${colour(errorDeg).join()})" stroke="#888"/>${label(x + 20, keyTop + 30, text)}`;
  const key = Array.from({ length: 2 * FULL_SCALE_DEG + 1 }, (_, n) =>
    swatch(260 + 40 * n, n - FULL_SCALE_DEG, `${n - FULL_SCALE_DEG}°`),
  );
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${keyTop + 42}" width="${width}" font-family="sans-serif" font-size="13">`,
    '<rect width="100%" height="100%" fill="white"/>',
    label(
      width / 2,
      24,
      `Simulated elevation error: array ${site.heightM} m up, pitch ${site.pitchDeg}°, twist ${site.twistDeg}°, reflection ${site.reflection}, 2480 MHz`,
    ),
    panel(site, errors, 'beamformer', LEFT, 'beamformer'),
    panel(site, errors, 'twoRay', LEFT + WIDTH + GAP, 'two-ray fit (--ground-reflection)'),
    ...key,
    swatch(760, undefined, 'no bearing'),
    '</svg>\n',
  ].join('\n');
}
