import { malformedAngle, type Angle } from '../../core/angle';
import { spanned } from '../../core/geometry/matrix';
import { radians, type Vec3 } from '../../core/geometry/vector';
import type { Line } from '../text/lines';
import { nameOf, placed, type NamedContext, type NamedFormat } from './format';

export const SILABS = 'silabs';
export const ANGLE_TOPIC = 'silabs/aoa/angle/';
/** Among them are corrections: the angles that the positioning program expects, in the same form as measured ones. */
export const OTHER_TOPIC = /silabs\/aoa\/(?!angle\/)/;
/** A real one has about 250. */
export const MAX_MESSAGE_LENGTH = 4096;

/** Elevation is from the board's plane, and azimuth is anticlockwise seen from the patch side, taken from the top edge. */
function directionOf(azimuth: number, elevation: number): Vec3 {
  const level = Math.cos(elevation);
  return [level * Math.cos(azimuth), -level * Math.sin(azimuth), -Math.sin(elevation)];
}

const isWithin = (value: unknown, low: number, high: number): value is number =>
  typeof value === 'number' && value >= low && value <= high;

function parsed(payload: string): Partial<Record<string, unknown>> {
  try {
    return { ...(JSON.parse(payload) as object) };
  } catch {
    return {};
  }
}

/** One message of Silicon Labs' host program, or what is wrong with it. Its `distance` comes from RSSI, and is no range. */
export function silabsAngle(topic: string, payload: string): Omit<Angle, 'time'> | string {
  const [locator, tag] = topic.split('/').slice(-2);
  const message = payload.length <= MAX_MESSAGE_LENGTH ? parsed(payload) : {};
  const { azimuth, elevation, azimuth_stdev: azimuthStd, elevation_stdev: elevationStd, sequence } = message;
  if (!isWithin(azimuth, -360, 360) || !isWithin(elevation, -90, 90))
    return 'expected JSON with an azimuth and an elevation in degrees; the message is cut or damaged';
  const round = radians(azimuth);
  const up = radians(elevation);
  const isStated = isWithin(azimuthStd, 0, 360) && isWithin(elevationStd, 0, 180);
  return {
    kind: 'angle',
    source: SILABS,
    maker: 'silabs',
    tag: nameOf(tag),
    array: nameOf(locator),
    counter: isWithin(sequence, 0, Number.MAX_SAFE_INTEGER) ? sequence : undefined,
    losArray: directionOf(round, up),
    statedArray: isStated
      ? spanned(
          directionOf(round + Math.PI / 2, 0),
          directionOf(round, up + Math.PI / 2),
          (radians(azimuthStd) * Math.cos(up)) ** 2,
          0,
          radians(elevationStd) ** 2,
        )
      : undefined,
  };
}

/** A log of `mosquitto_sub -v`: a topic, then its JSON, on one line or several. */
export class SilabsLog implements NamedFormat {
  private open?: { readonly topic: string; readonly first: Line; payload: string };

  constructor(private readonly context: NamedContext) {}

  read(line: Line): boolean {
    const { text } = line;
    const start = text.indexOf('silabs/aoa/');
    if (start >= 0) {
      this.end();
      const [topic] = text.slice(start).split(/[\s{]/, 1);
      this.open = { topic, first: line, payload: text.slice(start + topic.length) };
    } else if (this.open) this.open.payload += text;
    if (!this.open) return false;
    if (text.endsWith('}') || this.open.payload.length > MAX_MESSAGE_LENGTH) this.end();
    return true;
  }

  end(): void {
    const { open, context } = this;
    if (!open) return;
    this.open = undefined;
    if (OTHER_TOPIC.test(open.topic)) return;
    const angle = silabsAngle(open.topic, open.payload);
    if (typeof angle === 'string') context.reject(malformedAngle(SILABS, context.timeline.now()), angle);
    else context.emit(placed(angle, context.timeline.place({ sender: open.topic }, open.first)));
  }
}
