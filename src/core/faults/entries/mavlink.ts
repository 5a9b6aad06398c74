import { error, warn } from '../entry';

const NOTHING = 'Nothing is sent';
const GO_ON = 'Targets go on';
const OWN_PORT = 'give each vehicle its own port';
const UNANSWERED = 'the autopilot answers nothing, so our targets may not reach it';
const SLOW_STREAM = '{stream} comes at {seen} Hz, not {wanted}, and is asked for again';
const unheard = { as: 'no-vehicle', effect: NOTHING } as const;
const unanswered = { as: 'unanswered', isCause: true, effect: 'Targets are sent, but may not arrive' } as const;
const slowStream = { as: 'slow-stream', effect: 'Targets go on while the attitude is fresh' } as const;
const shared = { as: 'shared-link', brief: 'link is shared: not guiding' } as const;

/** On the autopilot's side. An error means that no target or position is sent, or that none is of use. */
export const mavlink = {
  'no-vehicle': error(
    'waiting for the heartbeat of an ArduPilot or PX4 vehicle on {link}',
    "check the link, and the autopilot's power",
    { terse: true, effect: NOTHING },
  ),
  'other-key': error('packets on {link} are unsigned or have another key', 'check --mavlink-key-file', unheard),
  'wrong-baud': error(
    '{count} bytes on {link} are not MAVLink at {rate}',
    "give the autopilot's own rate, as in {path},921600",
    unheard,
  ),
  'not-mavlink': error(
    '{count} bytes on {link} are not MAVLink',
    "check the baud rate at the far end, and the port's protocol",
    unheard,
  ),
  'other-system': error(
    'system {wanted} is not heard on {link}, and system {other} is',
    'to serve each from its own tag, list them in --vehicles',
    unheard,
  ),
  'slow-link': error(
    "the link's delay is {delay} s each way, more than the {limit} s that an autopilot can allow for",
    'use a quicker link, or run on the vehicle',
    { effect: NOTHING },
  ),
  'same-id': error(
    'two vehicles have the same system ID, {system}',
    'give each its own (SYSID_THISMAV, MAV_SYSID or MAV_SYS_ID)',
    { effect: NOTHING },
  ),
  'shared-targets': error(
    'system {system} is behind the same address, and is armed, so it would obey our targets too',
    OWN_PORT,
    { ...shared, effect: 'No target is sent' },
  ),
  'shared-positions': error(
    'system {system} is behind the same address, and would take our positions for its own, so none is sent',
    OWN_PORT,
    { ...shared, effect: 'No position is sent' },
  ),
  'other-clock': error(
    'PX4 dates our targets {date}, and cannot land by them',
    'Another program on this link, such as MAVROS, answers TIMESYNC by another clock; turn its time sync off, or give bluebearing a port of its own',
    { effect: 'Targets are sent, but may expire' },
  ),
  unanswered: warn(UNANSWERED, 'Check our TX wire, and whether it demands signing', unanswered),
  unsigned: warn(UNANSWERED, 'It signs its packets; give --mavlink-key-file', unanswered),
  'slow-stream': warn(SLOW_STREAM, 'another program may be setting the rates, or the link is full', slowStream),
  'slow-px4-stream': warn(
    SLOW_STREAM,
    'another program may be setting the rates, or the link is full, or held down by its MAV_n_RATE',
    slowStream,
  ),
  halted: warn(
    'the rover was put in HOLD, since its bearings are not proven and it would have reported a docking',
    'drive a few metres across the line to the dock, and try again. If this lasts, run check',
    { brief: 'not proven: docking stopped' },
  ),
  'false-range': warn(
    'the rangefinder reads {range} m where the altitude gives {altitude}, and is not used',
    'if it is right, give --height-source rangefinder',
    { effect: 'Targets go on, by the altitude' },
  ),
  'home-moved': warn(
    'home has moved {step} m up in flight; the pad is taken to be where it was',
    'do not set home in flight',
    { terse: true, effect: GO_ON },
  ),
  // ArduPilot takes 2 s to accept a target.
  'target-unused': warn(
    'a landing has begun, and the autopilot has not said that it found the target',
    'run "bluebearing check --mavlink", and reboot it if its parameters are new',
    { brief: 'autopilot has not found the target', afterS: 3, effect: GO_ON },
  ),
  'ordinary-land': warn("PX4's ordinary Land ignores the target", 'use Precision Land, or Return', {
    as: 'target-unused',
    effect: GO_ON,
  }),
  withheld: warn('no target for {vehicle}: {why}', 'mend the reason that it gives', {
    terse: true,
    effect: 'No target is sent',
  }),
  'not-live': warn('the source is {source}, so the autopilot is given no position', 'give a live --source', {
    effect: 'No position is sent',
  }),
  'switch-unanswered': error(
    'the autopilot has not answered the command to use EKF source set {set}',
    'switch it by hand',
    { brief: 'no answer; switch to EKF source {set}', afterS: 2, effect: GO_ON },
  ),
  'switch-refused': error(
    'the autopilot refuses to switch its source of position',
    'run "bluebearing check --gnss-backup"',
    { effect: GO_ON },
  ),
  'no-origin': error(
    'the autopilot does not say where its origin is, so it is given no position',
    'land, and start the node before arming',
    { terse: true, effect: 'No position is sent' },
  ),
};
