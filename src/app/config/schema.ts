import { z } from 'zod';
import { DEFAULT_ERROR_FLOOR_DEG, DEFAULT_FIELD_OF_VIEW_DEG } from '../../aoa/operators/beamform';
import { BOARD_NAMES, boardNamed } from '../../core/array/boards';
import { MAX_PATTERN_LENGTH } from '../../core/array/frame';
import { WRAP_RULES } from '../../core/array/schedule';
import { parseAddress, parseEndpoint } from '../../core/link/address';
import { textLayoutSchema } from '../../receivers/text/layout';
import { calibrationSchema } from '../files/calibration';
import {
  angle,
  arrayName,
  atMost,
  boresight,
  choice,
  frameName,
  integer,
  name,
  number,
  place,
  position,
  rollAndPitch,
  tagPlaces,
  text,
  toList,
  toNumber,
  toText,
  toWord,
  toggle,
} from '../files/values';

// The one schema behind the YAML file, the flags and the ROS parameters.

export const CONFIG_VERSION = 1;

const MAVLINK_FORMS = 'expected udpout:HOST:PORT, udpin:HOST:PORT, tcp:HOST:PORT or DEVICE,BAUD';
const mavlinkAddress = z.string().refine((value) => parseAddress(value), MAVLINK_FORMS);
const MAX_VEHICLES = 32;

/** A path; a recording holds the content itself. */
const calibration = z.union([z.string(), calibrationSchema]);
const mountedArray = z.strictObject({
  name: arrayName,
  id: name.optional(),
  mirrored: toggle.optional(),
  position_m: position,
  boresight: boresight.optional(),
  twist_deg: angle.optional(),
  latency_s: number(-1, 1).optional(),
  calibration: calibration.optional(),
});

const sourceText = z.preprocess(toWord(['sitl', 'ros', 'simulation']), text);
const ubloxAngle = choice(['direct', 'azimuth']);
const sourceEntry = z.preprocess(
  (value) => (typeof value === 'string' ? { source: value } : value),
  z.strictObject({
    source: sourceText,
    array: arrayName.optional(),
    tag: name.optional(),
    ublox_angle: ubloxAngle.optional(),
  }),
);
const SIMULATED_RECEIVERS = ['iq', 'ublox', 'ublox-smoothed', 'silabs', 'angles', 'channel-sounding'] as const;

/** `value` stands for the value in help, and is left out for a switch. */
function setting<T extends z.ZodType>(schema: T, value: string | undefined, description: string): T {
  return schema.meta({ value, description });
}

export const GROUPS = {
  source: {
    source: setting(
      sourceText.optional(),
      'SOURCE',
      'DEVICE[,BAUD], tcp:HOST:PORT, udpin:HOST:PORT, mqtt://HOST, a recording, "sitl" or "ros"; by default the built-in "simulation"',
    ),
    sources: setting(
      z.array(sourceEntry).min(1).max(32).optional(),
      'YAML',
      'several sources: [SOURCE, {source, array, tag, ublox_angle}]; array and tag say whose its reports or ranges are',
    ),
    mqtt_user: setting(name.optional(), 'NAME', "the user's name at an MQTT broker"),
    mqtt_password_file: setting(text.optional(), 'FILE', "holds that user's password; it needs mqtt_user"),
    mqtt_ca_file: setting(
      text.optional(),
      'FILE',
      "for mqtts: the certificate of the authority that signed the broker's; by default those that Node.js trusts, which may not be the system's",
    ),
    loop: setting(toggle.optional(), undefined, 'play a recording or the simulation again when it ends'),
    bag_topics: setting(
      z
        .partialRecord(
          z.enum(['frames', 'bearing_in', 'attitude', 'deck_attitude', 'height', 'odom', 'range', 'gnss']),
          text,
        )
        .optional(),
      'YAML',
      'in a bag: {attitude: /imu/data}, and so on for frames, bearing_in, deck_attitude, height, odom, range and gnss; by default found by name and type',
    ),
    clock_offset_s: setting(
      number(-1e10, 1e10).optional(),
      'SECONDS',
      "what to add to the times of a vehicle's log to get the radio's; by default from UTC, or from the motion",
    ),
    wait: setting(toggle.default(false), undefined, 'wait for a receiver or an autopilot that is not there yet'),
  },
  receiver: {
    tag: setting(
      z.preprocess(toList, z.array(name).max(32)).optional(),
      'NAME,...',
      'names or addresses of the tags to follow; by default those in tags, or any',
    ),
    pattern: setting(
      z.preprocess(toList, z.array(integer(0, 255)).min(2).max(MAX_PATTERN_LENGTH)).optional(),
      'ID,...',
      'the switch pattern, as HCI antenna IDs; overrides what a recording says',
    ),
    slot_us: setting(
      z.preprocess(toNumber, z.literal([1, 2])).optional(),
      '1|2',
      'the slot length; by default the shortest that the controller has, or what a recording says',
    ),
    phy: setting(
      choice(['1M', '2M']).optional(),
      '1M|2M',
      "the tag's PHY; by default what the source says, and 1M for the command beacon",
    ),
    iq_columns: setting(
      z.preprocess(toList, z.tuple([integer(1, 64), integer(1, 64)])).optional(),
      'I,Q',
      'which columns of text hold I and Q, counted from 1; by default the labels or the tone say',
    ),
    layout: setting(
      z.union([z.string(), textLayoutSchema]).optional(),
      'FILE',
      'read IQ text strictly by this saved layout, and guess nothing',
    ),
    save_layout: setting(text.optional(), 'FILE', 'write the layout that is found in IQ text to this new file'),
    ublox_angle: setting(
      ubloxAngle.optional(),
      'direct|azimuth',
      "what u-blox's angle 1 is; by default what the anchor says when asked, or what its angles show",
    ),
    wrap: setting(
      choice(['auto', ...WRAP_RULES]).default('auto'),
      'RULE',
      "the firmware's wrap rule: auto, spec, skip-reference or doubled-second",
    ),
    array: setting(
      z
        .string()
        .refine((value) => /^nordic$/i.test(value) || boardNamed(value), {
          error: ({ input }) =>
            /^(silabs|silicon|brd)/i.test(String(input))
              ? "the pitch and first corner of Silicon Labs' boards are not published; measure yours, and give elements and pattern"
              : `expected ${BOARD_NAMES}`,
        })
        .optional(),
      'NAME',
      `the antenna board, and its usual pattern: ${BOARD_NAMES}`,
    ),
    elements: setting(
      z
        .record(z.string().regex(/^\d{1,3}$/), z.tuple([number(-2, 2), number(-2, 2), number(-2, 2)]))
        .refine(atMost(64), 'expected 1 to 64 elements')
        .optional(),
      'YAML',
      '{ID: [x, y, z]} in metres, in the array frame, for any other board',
    ),
  },
  mount: {
    array_on: setting(
      choice(['ground', 'vehicle']).default('ground'),
      'ground|vehicle',
      'what carries the array; the tag is on the other',
    ),
    boresight: setting(
      boresight.optional(),
      'HEADING,ELEVATION',
      'where the array faces on its carrier, in degrees, top edge up; by default face up, top edge north, and 0,0 for a board that is one line',
    ),
    twist_deg: setting(
      angle.default(0),
      'DEGREES',
      'how far the array is turned about its boresight, clockwise seen from behind',
    ),
    mirrored: setting(
      toggle.default(false),
      undefined,
      'the receiver has left and right the wrong way round; "check --orient" finds out',
    ),
    mount_frame: setting(
      frameName.optional(),
      'FRAME',
      "on ROS: the array's tf frame, as from a URDF, in place of boresight and array_position_m",
    ),
    calibration: setting(
      calibration.optional(),
      'FILE',
      'written by calibrate; replaces boresight, twist_deg and latency_s, and tags or tag_position_m if it has tags',
    ),
    latency_s: setting(number(-1, 1).default(0), 'SECONDS', 'how long before its time stamp a report was on the air'),
    arrays: setting(
      z.array(mountedArray).min(1).max(16).optional(),
      'YAML',
      'several arrays: [{name, id, position_m, boresight, twist_deg, mirrored, latency_s, calibration}]; an entry takes twist_deg, mirrored and latency_s from the settings unless it has its own',
    ),
    deck: setting(
      z.preprocess(toWord(['ros']), mavlinkAddress).optional(),
      'ros|ADDRESS',
      'the pad moves: its attitude comes from the topic deck_attitude, or from this MAVLink address',
    ),
  },
  estimator: {
    method: setting(
      choice(['best', 'paper']).default('best'),
      'best|paper',
      "paper is the paper's field method, with no gate: the baseline",
    ),
    field_of_view_deg: setting(
      number(1, 180).default(DEFAULT_FIELD_OF_VIEW_DEG),
      'DEGREES',
      'the greatest angle from boresight at which a bearing is given',
    ),
    ground_reflection: setting(
      toggle.default(false),
      undefined,
      "fit the ground's image of the tag too; for an array on the ground",
    ),
    array_height_m: setting(
      number(0.01, 100).optional(),
      'METRES',
      'for ground_reflection: the array above the ground; by default its height above the pad',
    ),
    range_m: setting(
      number(0.1, 1e4).optional(),
      'METRES',
      "for ground_reflection: the tag's range; by default the last position's",
    ),
    error_floor_deg: setting(
      number(0, 30).default(DEFAULT_ERROR_FLOOR_DEG),
      'DEGREES',
      'systematic error at boresight, which is in every stated sigma; 0 gives the noise alone',
    ),
    angle_floor_deg: setting(
      number(0, 30).optional(),
      'DEGREES',
      'the same, of a receiver that gives angles; by default 5, or error_floor_deg for a file or topic that states a sigma',
    ),
    angle_lag_s: setting(
      number(0, 1.5).optional(),
      'SECONDS',
      "how far such a receiver's smoothing lags; by default what is usual for its maker, and 0 for raw angles",
    ),
    max_attitude_age_s: setting(
      number(0.01, 5).default(0.25),
      'SECONDS',
      'an attitude further than this from a report is stale',
    ),
  },
  position: {
    array_name: setting(arrayName.default('array'), 'NAME', "this array's name, and its tf frame"),
    array_position_m: setting(
      position.default([0, 0, 0]),
      'X,Y,Z',
      "the array's place: forward, right and down from the vehicle, or from the pad",
    ),
    tag_position_m: setting(position.default([0, 0, 0]), 'X,Y,Z', "the tag's place, likewise"),
    tags: setting(tagPlaces.optional(), 'YAML', 'several tags: {name or address: [x, y, z]}, in metres'),
    pad_heading_deg: setting(
      angle.optional(),
      'DEGREES',
      "which way is forward on the pad, and a docked vehicle's heading; where the dock's yaw is measured, only a first guess at it",
    ),
    dock_carry_s: setting(
      number(0, 60).default(10),
      'SECONDS',
      "for how long odometry carries the dock's pose after the last bearing, and never for more than 0.5 m",
    ),
    dock_clearance_m: setting(
      number(0.01, 100).default(0.2),
      'METRES',
      'the error that the dock forgives; near the dock, its pose stops while the protection level is greater',
    ),
    pad_position_m: setting(position.default([0, 0, 0]), 'N,E,D', 'the pad from the origin'),
    origin: setting(place.optional(), 'LAT,LON,ALT', 'the origin on the earth, in degrees and metres above sea level'),
    pad_altitude_m: setting(number(-1000, 1000).default(0), 'METRES', "the pad above the vehicle's home"),
    height_source: setting(
      choice(['auto', 'rangefinder', 'altitude']).default('auto'),
      'SOURCE',
      'over MAVLink: rangefinder, altitude, or auto for a rangefinder in range and else altitude',
    ),
    height_m: setting(
      number(-100, 1000).optional(),
      'METRES',
      'a fixed height of the vehicle above the pad, for a rover or a boat',
    ),
    height_std_m: setting(number(0.001, 100).default(0.2), 'METRES', "the height's standard deviation"),
    range_std_m: setting(number(0.001, 100).default(0.1), 'METRES', 'the same, of the topic range'),
    range_offset_std_m: setting(
      number(0.001, 100).optional(),
      'METRES',
      "how great a range's offset, which is learnt, may be; by default 1 for Channel Sounding, and otherwise range_std_m",
    ),
    attitude_std_deg: setting(
      number(0, 30).default(1),
      'DEGREES',
      'the standard deviation of the attitude of a vehicle or deck that carries the array',
    ),
    pad_filter: setting(
      toggle.default(true),
      undefined,
      "find the range, and the array's true heading, from the vehicle's own motion",
    ),
    max_frame_age_s: setting(number(0.01, 60).default(0.5), 'SECONDS', 'an older report is dropped'),
  },
  mavlink: {
    mavlink: setting(
      z.union([mavlinkAddress, z.array(mavlinkAddress).min(1).max(MAX_VEHICLES)], MAVLINK_FORMS).optional(),
      'ADDRESS',
      'the autopilot: udpout:HOST:PORT, udpin:HOST:PORT (or udp:HOST:PORT, or HOST:PORT), tcp:HOST:PORT, DEVICE,BAUD or DEVICE:BAUD; with vehicles, several may be given',
    ),
    vehicles: setting(
      z
        .record(z.string(), name)
        .refine(atMost(MAX_VEHICLES), `expected 1 to ${MAX_VEHICLES} vehicles`)
        .refine(
          (all) => Object.keys(all).every((id) => /^[1-9]\d*$/.test(id) && Number(id) < 255),
          'expected system IDs from 1 to 254',
        )
        .optional(),
      'YAML',
      'a fleet: {system ID: tag}, as in {1: red, 7: blue}; each vehicle is guided by its own tag, in place of tag',
    ),
    mavlink_system: setting(
      integer(1, 254).optional(),
      'ID',
      'which vehicle, on a link with several; by default the first heard',
    ),
    mavlink_component: setting(
      integer(2, 255).optional(),
      'ID',
      "our own component of the vehicle's system; by default 191, or the next that is free if another program is that",
    ),
    mavlink_key_file: setting(
      text.optional(),
      'FILE',
      'turns on MAVLink 2 signing: holds the passphrase, or the key as 64 hex digits',
    ),
    landing_target: setting(toggle.default(true), undefined, 'send LANDING_TARGET'),
    target_radius_m: setting(
      number(0.1, 1e5).default(10),
      'METRES',
      'a landing is guided only if it is aimed this near the pad, or at a home that was on it',
    ),
    position_aiding: setting(
      toggle.default(false),
      undefined,
      'send VISION_POSITION_ESTIMATE and the origin; for a fixed array on the ground',
    ),
    gnss_backup: setting(
      toggle.default(false),
      undefined,
      'survey the pad while GNSS is good, and give the autopilot our position if GNSS fails; for a fixed array on the ground',
    ),
    gnss_warn_only: setting(
      toggle.default(false),
      undefined,
      'with gnss_backup: say when GNSS fails, and leave the switch to the pilot',
    ),
    survey_file: setting(
      text.optional(),
      'FILE',
      'with gnss_backup: where the survey is kept, as a calibration; by default a file for each receiver in ~/.local/state/bluebearing',
    ),
  },
  ros: {
    ros: setting(toggle.default(false), undefined, 'join ROS 2; --ros-args implies it'),
    attitude_type: setting(
      choice(['imu', 'pose', 'odometry']).default('imu'),
      'TYPE',
      'of the topics attitude and deck_attitude: imu, pose or odometry',
    ),
    height_type: setting(
      choice(['float64', 'altitude', 'range', 'pose', 'odometry']).default('float64'),
      'TYPE',
      'of the topic height: float64 above the pad, altitude for a Float64 above home, range, pose or odometry',
    ),
    stamp_on_arrival: setting(
      toggle.default(false),
      undefined,
      'time attitude, height, odom, range and tf by their arrival, for a sender with another clock',
    ),
    trust_odom: setting(
      toggle.default(false),
      undefined,
      'use odom even if its node listens to our positions; only if it does not rest on them',
    ),
    frame_prefix: setting(
      frameName.optional(),
      'PREFIX',
      "put before the tf frames of arrays and tags, such as left/, so that two nodes' frames differ",
    ),
    map_frame: setting(
      frameName.default('map'),
      'FRAME',
      'east-north-up, at the origin; its NED twin is this with _ned added',
    ),
    base_frame: setting(frameName.default('base_link'), 'FRAME', 'the vehicle, forward-left-up'),
    deck_frame: setting(frameName.default('deck'), 'FRAME', 'a moving pad, forward-left-up'),
    guidance: setting(
      toggle.default(true),
      undefined,
      'start with guidance on; the services toggle_guidance and set_guidance change that',
    ),
    publish_frames: setting(toggle.default(false), undefined, 'publish raw reports on the topic frames'),
    publish_tf: setting(toggle.default(true), undefined, "publish the array's mount and the tag on tf"),
    best_effort: setting(toggle.default(false), undefined, 'publish best effort, not reliably'),
  },
  output: {
    format: setting(
      choice(['text', 'jsonl', 'csv', 'none']).optional(),
      'FORMAT',
      'of standard output: jsonl, csv, text or none; by default text for run, and jsonl for estimate',
    ),
    record: setting(
      text.optional(),
      'FILE|FOLDER/',
      'record inputs and outputs to this new MCAP file, or to dated files in this folder',
    ),
    record_file_s: setting(number(1, 1e7).default(600), 'SECONDS', 'in a folder: a new file is begun this often'),
    record_limit_mb: setting(
      number(0.1, 1e7).default(2000),
      'MEGABYTES',
      'in a folder: the oldest recordings are deleted to keep them all under this size',
    ),
    view: setting(toggle.default(false), undefined, 'serve a live page'),
    listen: setting(
      z
        .preprocess(
          toText,
          z.string().refine((value) => parseEndpoint(value), 'expected PORT or HOST:PORT'),
        )
        .optional(),
      '[HOST:]PORT',
      'where the page (by default 8080) or a virtual controller listens; on loopback unless a host is given',
    ),
    duration_s: setting(number(0.01, 1e7).optional(), 'SECONDS', 'stop after this long'),
  },
  simulation: {
    scene: setting(
      choice(['descent', 'landing', 'approach', 'survey', 'return', 'berth', 'dock', 'teach']).default('descent'),
      'SCENE',
      'the simulated motion: descent, landing, approach, survey, return or berth; dock for a robot that steers by the node, and teach for one that is driven onto its dock by hand',
    ),
    rate_hz: setting(
      number(0.1, 133).default(10),
      'HZ',
      'packets a second from a simulated tag, or from the command beacon',
    ),
    sim_receiver: setting(
      z.preprocess(toList, z.array(choice(SIMULATED_RECEIVERS)).min(1).max(SIMULATED_RECEIVERS.length)).default(['iq']),
      'KIND,...',
      `the simulated receivers at each array: ${SIMULATED_RECEIVERS.join(', ')}`,
    ),
    sim_mirrored: setting(toggle.default(false), undefined, 'they truly have left and right the wrong way round'),
    sim_snr_db: setting(number(-20, 60).default(20), 'DB', 'signal to noise of a sample, at short range'),
    sim_reflection: setting(number(0, 1).default(0), 'SHARE', "the amplitude of the ground's reflection"),
    sim_element_error_deg: setting(number(0, 30).default(0), 'DEGREES', "each antenna's phase error"),
    sim_bearing_error_deg: setting(
      number(0, 10).default(0),
      'DEGREES',
      "an IQ board's error that changes across its view; a real one has 2",
    ),
    sim_boresight: setting(
      boresight.optional(),
      'HEADING,ELEVATION',
      'where the array truly faces, with no twist; by default as boresight and twist_deg say, and never as a calibration does',
    ),
    sim_turn_deg: setting(
      angle.default(0),
      'DEGREES',
      'how far the pad, or an array on the vehicle, is truly turned from its configured heading',
    ),
    sim_tilt_deg: setting(
      rollAndPitch.default([0, 0]),
      'ROLL,PITCH',
      'how far the array is truly tilted on the pad or the vehicle: east or right side down, and north side or nose up',
    ),
    sim_latency_s: setting(
      number(-1, 1).optional(),
      'SECONDS',
      "the true latency of a scripted scene's reports; by default latency_s",
    ),
    sim_tags: setting(
      tagPlaces.optional(),
      'YAML',
      "the tags' true places; by default tags, and a calibration's only if there are none",
    ),
    sim_pad_tilt_deg: setting(rollAndPitch.default([0, 0]), 'ROLL,PITCH', "the pad's true tilt"),
    sim_pad_rocking_deg: setting(number(0, 45).default(0), 'DEGREES', 'how far the pad rocks about that'),
    sim_pad_velocity: setting(
      z.preprocess(toList, z.tuple([number(-30, 30), number(-30, 30)])).default([0, 0]),
      'N,E',
      "the pad's velocity, in metres a second",
    ),
    sim_baro_error_m: setting(number(-100, 100).default(0), 'METRES', "how much too great a scene's altitude is"),
    sim_silent_below_m: setting(
      number(0, 1000).optional(),
      'METRES',
      'the tag goes silent when the vehicle comes down to this height',
    ),
    sim_silent_s: setting(
      z.preprocess(toList, z.tuple([number(0, 1e7), number(0, 1e7)])).optional(),
      'FROM,TO',
      'the tag is silent between these times from the start',
    ),
    sim_ranges: setting(toggle.default(false), undefined, 'each report comes with a range, as from a ranging radio'),
    sim_mavlink: setting(
      mavlinkAddress.optional(),
      'ADDRESS',
      'for source sitl: another link to the simulator, for its truth; by default mavlink',
    ),
    sim_wrap: setting(choice(WRAP_RULES).default('spec'), 'RULE', "the simulated firmware's wrap rule"),
    sim_seed: setting(integer(0, 2 ** 31).default(1), 'NUMBER', 'of the noise'),
    sim_hardware_seed: setting(
      integer(0, 2 ** 31).optional(),
      'NUMBER',
      "of the receivers' own errors, most of which then stay the same whatever sim_seed is",
    ),
  },
};

export const SHAPE = {
  ...GROUPS.source,
  ...GROUPS.receiver,
  ...GROUPS.mount,
  ...GROUPS.estimator,
  ...GROUPS.position,
  ...GROUPS.mavlink,
  ...GROUPS.ros,
  ...GROUPS.output,
  ...GROUPS.simulation,
};
export const settingsSchema = z.object(SHAPE);
export type Settings = z.output<typeof settingsSchema>;
export type Key = keyof Settings;

export const describe = (key: Key): { value?: string; description: string } =>
  SHAPE[key].meta() as { value?: string; description: string };
export const flagOf = (key: string): string => `--${key.replaceAll('_', '-')}`;
