import type { IqFrame } from './array/frame';
import type { Report } from './measurement';

/** Every reason for which a report gives no bearing, and what it means. */
export const REJECTIONS = {
  malformed:
    "the report is damaged, or has more samples than its slots allow. A DK's J-Link USB bridge can damage long packets: turn off its mass storage (MSDDisable in J-Link Commander), and keep ModemManager off the port",
  'bad-crc': 'the packet was damaged on the air',
  'no-resources': 'the controller had no buffer for the samples',
  'angle-of-departure': 'the tag sends angle-of-departure tones, which hold no bearing; build it for angle of arrival',
  short: 'too few samples to visit every antenna',
  saturated: 'too many samples are out of range; move the tag away or lower its power',
  overflow: 'a strong signal has overflowed the samples, which wrap round; lower its power, or print wider samples',
  'not-iq':
    'one of the two values is never negative, so they are magnitude and phase, or unsigned; print signed I and Q',
  'constant-tail': 'the report ends in a constant tail, where the logger repeats a sample; print each sample once',
  'unknown-antenna': 'the pattern names an antenna that the array does not have; check --pattern and --elements',
  'no-aperture': 'the antennas used lie in one place; use a pattern that spans the board',
  'line-not-level':
    'the antennas measure one angle, which is an azimuth only if their line is level and faces the horizon; give --boresight, such as 0,0, and check --twist-deg',
  'no-switching':
    'the antennas are not switching, which looks like a tag straight ahead; check the cable to the antenna board, and the dfegpio pins',
  'wrong-pattern': "the samples were not taken in the order that is assumed; give the receiver's own --pattern",
  'dead-antenna': 'an antenna gives no signal; check its switch and wiring, or leave it out of --pattern',
  'wrap-unclear': 'the wrap rules disagree, and the reports have not yet shown which is right; wait, or give --wrap',
  'no-signal': 'no tone stands out from the noise',
  'wrong-tone': 'the tone is not where this PHY puts it; I and Q may be swapped, or the PHY is wrong',
  'poor-fit': 'the antennas do not agree on one wave: reflections, or a wrong pattern, slot or wrap rule',
  ambiguous: 'two directions fit alike: a weak signal, or a pattern with gaps too wide',
  'outside-field-of-view': 'the tag is too near the plane of the array, or outside --field-of-view-deg',
  'too-near': 'the tag is too near the array; keep it at least 10 cm away',
  'mostly-rejected': 'nearly every report is rejected, so the few that pass are not trusted',
  uncertain: 'the bearing is too uncertain to use',
  'stray-angle': "the receiver's angle is far from those just before it, as a reflection's is",
  mirrored:
    "the vehicle's motion fits the mirror image of the bearings, and not the bearings; change the setting mirrored, and confirm it with check --orient",
  'no-attitude': 'no attitude has arrived for the carrier of the array',
  'stale-attitude': "the attitude is too far from the report's time, or has just jumped",
  'unusable-attitude':
    'the IMU says that it has no orientation, or sends a zero quaternion; use the topic of a filter that gives one',
  'heading-unclear': "the vehicle's motion contradicts the array's heading, and has not yet shown the true one",
  'unknown-array': 'the report comes from an array that is not listed in arrays',
  'stale-frame': 'the report is too old to steer by, has waited in a buffer, or is stamped in the future',
} as const;

export type RejectionReason = keyof typeof REJECTIONS;

/** Something wrong with a whole stream of reports. While it lasts, they give no bearing. */
export interface Fault {
  readonly reason: RejectionReason;
  /** As `check` prints it. */
  readonly name: string;
  /** The evidence, then the fix. */
  readonly text: string;
}

export interface Rejection<Frame extends Report = IqFrame> {
  readonly status: RejectionReason;
  readonly frame: Frame;
  readonly fault?: Fault;
}

/** For people. */
export const whyRejected = ({ status, fault }: Rejection<Report>): string =>
  fault?.reason === status ? fault.text : REJECTIONS[status];

/** What every stage gives for every report: the stage's result, or why there is none. */
export type Outcome<T, Frame extends Report = IqFrame> =
  (T & { readonly status: 'ok'; readonly frame: Frame }) | Rejection<Frame>;

export type Ok<T, Frame extends Report = IqFrame> = T & { readonly status: 'ok'; readonly frame: Frame };
