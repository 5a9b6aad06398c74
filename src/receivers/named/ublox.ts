import { lookingOut, malformedAngle, type Angle } from '../../core/angle';
import { BoundedMap } from '../../core/bounded-map';
import { radians, unit, type Vec3 } from '../../core/geometry/vector';
import type { Line } from '../text/lines';
import { nameOf, placed, type NamedContext, type NamedFormat } from './format';

/** What angle 1 is: the angle from the plane that holds the boresight and the top edge, or an azimuth. */
type Convention = 'direct' | 'azimuth';

/** What is known of an anchor, from the settings or from its own answers. */
export interface AnchorState {
  convention?: Convention;
  /** By a setting whose meaning u-blox has not published. */
  likelyConvention?: Convention;
  unsmoothed?: boolean;
  /** It is set to compute angle 1 alone, so angle 2 means nothing. */
  oneAngle?: boolean;
}

const SOURCE = 'u-blox';
const EVENT = '+UUDF:';
const NUMBER = String.raw` ?(-?\d{1,10})`;
/** The fields of the user guide, UBX-21004616. The counter came with firmware 2.0, and two more angles later still. */
const FIELDS = new RegExp(
  String.raw`^ ?([^,"]{1,64}),${NUMBER},${NUMBER},${NUMBER},[^,"]{0,12},${NUMBER}, ?"([^"]*)", ?".*", ?(\d{1,16})(?:,${NUMBER}(?:,${NUMBER},${NUMBER})?)?$`,
);
const MAX_EVENT_LENGTH = 512;
const MAX_CHANNEL = 39;

/** True direct angles add up to 90° at most. Each has an error of its own, and an ANT-B10's have come to 95°. */
const MAX_DIRECT_SUM_DEG = 100;
/** One such line may be a damaged one. */
const LINES_TO_SHOW_AZIMUTH = 3;

function directionOf(convention: Convention, firstDeg: number, secondDeg: number): Vec3 {
  if (convention === 'azimuth') return lookingOut(radians(firstDeg), radians(secondDeg));
  const right = Math.sin(radians(firstDeg));
  const up = Math.sin(radians(secondDeg));
  return unit([up, -right, -Math.sqrt(Math.max(0, 1 - right ** 2 - up ** 2))]);
}

/** Turns u-blox's two angles into a direction, by the convention that is known, or that the angles themselves show. */
export class UbloxAngles {
  /** By anchor: how many lines have had angles that only an azimuth can have. */
  private readonly impossible = new BoundedMap<string, number>(64);

  constructor(
    private readonly state: AnchorState,
    private readonly context: NamedContext,
  ) {}

  read(anchor: string, firstDeg: number, secondDeg: number): Pick<Angle, 'losArray' | 'otherArray'> {
    if (this.state.convention) return { losArray: directionOf(this.state.convention, firstDeg, secondDeg) };
    const isImpossible = Math.abs(firstDeg) + Math.abs(secondDeg) > MAX_DIRECT_SUM_DEG;
    const count = (this.impossible.get(anchor) ?? 0) + Number(isImpossible);
    this.impossible.set(anchor, count);
    const asAzimuth = directionOf('azimuth', firstDeg, secondDeg);
    if (count >= LINES_TO_SHOW_AZIMUTH)
      this.context.assume(`${anchor || 'the anchor'} gives angles that only an azimuth can have, so angle 1 is one`);
    if (isImpossible || count >= LINES_TO_SHOW_AZIMUTH) return { losArray: asAzimuth };
    const asDirect = directionOf('direct', firstDeg, secondDeg);
    if (this.state.likelyConvention === 'azimuth') return { losArray: asAzimuth, otherArray: asDirect };
    this.context.assume(
      "u-blox's angle 1 is taken to be direct, and the sigma allows for an azimuth; if you know which, give --ublox-angle",
    );
    return { losArray: asDirect, otherArray: asAzimuth };
  }
}

/** The `+UUDF` events of u-blox's anchors. */
export class Ublox implements NamedFormat {
  private readonly angles: UbloxAngles;

  constructor(
    private readonly context: NamedContext,
    private readonly state: AnchorState,
  ) {
    this.angles = new UbloxAngles(state, context);
  }

  read(line: Line): boolean {
    const start = line.text.indexOf(EVENT);
    if (start < 0) return false;
    const angle = this.angleIn(line.text.slice(start + EVENT.length), line);
    if (typeof angle === 'string') this.context.reject(malformedAngle(SOURCE, this.context.timeline.now()), angle);
    else this.context.emit(angle);
    return true;
  }

  /** Or what is wrong with it. */
  private angleIn(event: string, line: Line): Angle | string {
    const fields = event.length <= MAX_EVENT_LENGTH && !event.includes(EVENT) ? FIELDS.exec(event) : null;
    if (!fields) return 'a +UUDF line is cut or damaged';
    if (this.state.oneAngle) return 'the anchor computes only one angle; turn on its setting 5, with AT+UDFCFG=5,1';
    const [, tag, rssi, first, second, channel, anchor, ms] = fields;
    const counter = fields.at(8);
    if (Math.max(Math.abs(Number(first)), Math.abs(Number(second))) > 90)
      return `expected angles from -90 to 90, found ${first} and ${second}`;
    const array = nameOf(anchor);
    return placed(
      {
        kind: 'angle',
        source: SOURCE,
        maker: 'u-blox',
        tag: nameOf(tag),
        array,
        channel: Number(channel) >= 0 && Number(channel) <= MAX_CHANNEL ? Number(channel) : undefined,
        rssiDbm: Number(rssi),
        counter: counter === undefined ? undefined : Number(counter),
        unsmoothed: this.state.unsmoothed,
        ...this.angles.read(array ?? '', Number(first), Number(second)),
      },
      this.context.timeline.place({ sender: anchor, time: Number(ms) / 1000, sinceBoot: true }, line),
    );
  }
}
