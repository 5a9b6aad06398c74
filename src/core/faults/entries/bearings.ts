import { error, terse } from '../entry';

const SHORT = ['too few samples to visit every antenna', "set the tag's CTE to 160 µs"] as const;

/** Every reason for which a report gives no bearing. */
export const bearings = {
  malformed: error(
    'the report is damaged, or has more samples than its slots allow',
    "A DK's J-Link USB bridge can damage long packets: turn off its mass storage (MSDDisable in J-Link Commander), and keep ModemManager off the port",
  ),
  'bad-crc': error(
    'the packet was damaged on the air',
    'bring the tag nearer, and move Wi-Fi antennas away from the array',
    { terse: true, title: 'bad-crc' },
  ),
  'no-resources': error(
    'the controller had no buffer for the samples',
    "if many are, give the receiver's firmware more buffers for IQ reports",
    { terse: true, title: 'no-resources' },
  ),
  'angle-of-departure': error(
    'the tag sends angle-of-departure tones, which hold no bearing',
    'build it for angle of arrival',
    { title: 'angle-of-departure' },
  ),
  short: error(...SHORT, terse),
  saturated: error('too many samples are out of range', 'move the tag away or lower its power', {
    title: 'saturation',
  }),
  overflow: error(
    'a strong signal has overflowed the samples, which wrap round',
    'lower its power, or print wider samples',
  ),
  'not-iq': error(
    'one of the two values is never negative, so they are magnitude and phase, or unsigned',
    'print signed I and Q',
    { title: 'not I and Q' },
  ),
  'constant-tail': error(
    'the report ends in a constant tail, where the logger repeats a sample',
    'print each sample once',
  ),
  'unknown-antenna': error(
    'the pattern names an antenna that the array does not have',
    'check --pattern and --elements',
  ),
  'no-aperture': error('the antennas used lie in one place', 'use a pattern that spans the board', {
    title: 'ambiguous pattern',
  }),
  'line-not-level': error(
    'the antennas measure one angle, which is an azimuth only if their line is level and faces the horizon',
    'give --boresight, such as 0,0, and check --twist-deg',
  ),
  'no-switching': error(
    'the antennas are not switching, which looks like a tag straight ahead',
    'check the cable to the antenna board, and the dfegpio pins',
  ),
  'wrong-pattern': error(
    'the samples were not taken in the order that is assumed',
    "give the receiver's own --pattern",
  ),
  'dead-antenna': error('an antenna gives no signal', 'check its switch and wiring, or leave it out of --pattern'),
  'wrap-unclear': error(
    'the wrap rules disagree, and the reports have not yet shown which is right',
    'wait, or give --wrap',
  ),
  'no-signal': error('no tone stands out from the noise', 'bring the tag nearer, or raise its power', terse),
  'wrong-tone': error('the tone is not where this PHY puts it', 'I and Q may be swapped, or the PHY is wrong'),
  'poor-fit': error(
    'the antennas do not agree on one wave: reflections, or a wrong pattern, slot or wrap rule',
    'move the array away from metal and walls, and run "bluebearing check"',
    terse,
  ),
  ambiguous: error(
    'two directions fit alike: a weak signal, or a pattern with gaps too wide',
    'bring the tag nearer, and use every antenna',
    terse,
  ),
  'outside-field-of-view': error(
    'the tag is too near the plane of the array, or outside --field-of-view-deg',
    "turn the array toward the vehicle's approach",
    terse,
  ),
  'too-near': error('the tag is too near the array', 'keep it at least 10 cm away'),
  'mostly-rejected': error(
    'nearly every report is rejected, so the few that pass are not trusted',
    'run "bluebearing check"',
    terse,
  ),
  uncertain: error(
    'the bearing is too uncertain to use',
    "bring the tag nearer, or further into the array's view",
    terse,
  ),
  'stray-angle': error(
    "the receiver's angle is far from those just before it, as a reflection's is",
    'if many are, move the array away from metal and walls',
    terse,
  ),
  'no-attitude': error(
    'no attitude has arrived for the carrier of the array',
    'give the node an attitude, with --mavlink or on the topic attitude',
    terse,
  ),
  'stale-attitude': error(
    "the attitude is too far from the report's time, or has just jumped",
    "check the attitude's rate, and that its stamps are of this computer's clock",
    terse,
  ),
  'unusable-attitude': error(
    'the IMU says that it has no orientation, or sends a zero quaternion',
    'use the topic of a filter that gives one',
  ),
  'unknown-array': error('the report comes from an array that is not listed in arrays', 'add it to arrays', terse),
  'stale-frame': error(
    'the report is too old to steer by, has waited in a buffer, or is stamped in the future',
    "check the receiver's link and clock, and this computer's load",
    terse,
  ),
};

/** What a whole stream of reports shows. While one lasts, they are rejected for the reason that it names. */
export const stream = {
  'damaged-lines': error(
    'a line or a message is cut or damaged',
    "if many are, check the cable, the port's speed and its flow control",
    { as: 'malformed', title: 'damaged lines' },
  ),
  'short-reports': error(...SHORT, { as: 'short', title: 'short reports' }),
  'few-bearings': error(
    'nearly every report is rejected, and the rest are not trusted: {why}',
    'mend the commonest reason',
    { as: 'mostly-rejected', title: 'few bearings', terse: true },
  ),
  'wrong-width': error(
    'the second half of each report is a constant tail; the code that prints them reads 8-bit samples as 16-bit',
    'Read them as int8_t',
    { as: 'constant-tail', title: '8-bit samples read as 16-bit' },
  ),
  'swapped-iq': error(
    'the tone turns {turn}° a microsecond, where the {phy} PHY gives {expected}°',
    "print I first, then Q, or give --iq-columns with Q's column first, such as 2,1",
    { as: 'wrong-tone', title: 'swapped I and Q' },
  ),
  'other-phy': error(
    'the tone turns {turn}° a microsecond, where the {phy} PHY gives {expected}°',
    'give --phy {likely}',
    { as: 'wrong-tone', title: 'wrong PHY' },
  ),
  'impossible-slot': error('{count} samples a report cannot come from {given} µs slots', 'give --slot-us {slot}', {
    as: 'wrong-pattern',
    title: 'wrong slot',
  }),
  'other-slot': error('the reports fit {slot} µs slots far better', 'give --slot-us {slot}', {
    as: 'wrong-pattern',
    title: 'wrong slot',
  }),
  'other-wrap-rule': error('the reports fit {rule} far better', 'give --wrap {rule}, or leave it at auto', {
    as: 'wrong-pattern',
    title: 'wrong wrap rule',
  }),
  'other-pattern': error('the reports fit another far better', 'give --pattern {pattern}', { as: 'wrong-pattern' }),
  'other-period': error(
    'the samples repeat every {period} slots, which a pattern of {length} does not',
    "give the receiver's own --pattern",
    { as: 'wrong-pattern' },
  ),
  'no-wave': error(
    'the tone is strong, but the antennas fit no single wave (it explains {share} of the signal)',
    "give the receiver's own --pattern and check --elements, or move away from what reflects",
    { as: 'wrong-pattern' },
  ),
  'one-antenna': error(
    'the pattern stays on one antenna, which gives a tone and no bearing',
    'use one that spans the board',
    { as: 'no-aperture', title: 'no switching' },
  ),
  'absent-antennas': error('the array has no antenna {ids}', 'check --pattern and --elements', {
    as: 'unknown-antenna',
    title: 'wrong pattern',
  }),
  'ambiguous-pattern': error(
    'the antennas are spaced so that two directions give the same phases',
    'use all of them, as the default pattern does',
    { as: 'ambiguous', title: 'ambiguous pattern' },
  ),
  'dead-antennas': error('{antennas}', 'check the switch and wiring, or leave it out of --pattern', {
    as: 'dead-antenna',
  }),
};
