// The few settings that a newcomer must give, for each job.

export const RECEIVERS = {
  nordic: 'source: /dev/ttyACM0 # better, its name in /dev/serial/by-id, which does not change',
  ublox: "source: /dev/ttyUSB2 # the anchor's port; an XPLR-AOA-3's is the third of its four",
  silabs: 'source: mqtt://localhost # the broker that bt_aoa_host_locator publishes to',
};
export type Receiver = keyof typeof RECEIVERS;

export interface Starter {
  readonly lines: readonly string[];
  /** In config/: the autopilot's parameters, in the order in which they are loaded, or Nav2's. */
  readonly files: readonly string[];
}

const MAVLINK = 'mavlink: udpin:127.0.0.1:14551 # from a router; or a telemetry radio, such as /dev/ttyUSB0,57600';
const ON_PAD = [
  MAVLINK,
  'array_on: ground # the array is on the pad, and the tag on the vehicle',
  "boresight: [180, 90] # face up and level, with its top edge north. The vehicle's motion corrects the heading",
  "tag_position_m: [0, 0, -0.15] # forward, right and down from the ground under the vehicle's centre",
];
const onFront = (boresight: string): string[] => [
  'array_on: vehicle',
  `boresight: ${boresight}`,
  "array_position_m: [0.1, 0, -0.2] # forward, right and down from the ground under the vehicle's centre",
  'height_m: 0 # the vehicle and the dock are on one floor',
  'height_std_m: 0.02',
];
const BACKUP = 'gnss_backup: true # survey the array while GNSS is good, and stand in if it fails';
const autopilot = (...names: string[]): string[] => names.map((name) => `autopilot/${name}`);

/** By job, and then by vehicle. */
export const JOBS: Record<string, Record<string, Starter>> = {
  land: {
    copter: { lines: ON_PAD, files: autopilot('copter.parm') },
    quadplane: { lines: ON_PAD, files: autopilot('quadplane.parm') },
    px4: { lines: ON_PAD, files: autopilot('px4.params') },
  },
  dock: {
    rover: {
      lines: [
        MAVLINK,
        ...onFront('[0, 30] # facing forward, and leaning back by 30°'),
        "tag_position_m: [0, 0, -1.3] # above the dock, so that the tag's elevation shows the range",
      ],
      files: autopilot('rover.parm'),
    },
    robot: {
      lines: [
        "ros: true # takes the wheels' odom, and publishes detected_dock_pose",
        ...onFront('[0, 0] # upright, and facing forward'),
        'tags: # by name: forward, right and down from where base_link ends up',
        '  dock-left: [0.7, -0.8, -0.25]',
        '  dock-right: [0.7, 0.8, -0.25]',
        '  near-left: [0.26, -0.16, -0.25]',
        '  near-right: [0.26, 0.16, -0.25]',
        "dock_clearance_m: 0.1 # what the dock's guides forgive",
      ],
      files: ['nav2_docking.yaml'],
    },
  },
  'come-home': {
    copter: { lines: [...ON_PAD, BACKUP], files: autopilot('copter.parm', 'copter-gnss-backup.parm') },
    plane: {
      lines: [
        MAVLINK,
        'array_on: ground # 30 m past the touchdown point',
        'boresight: [180, 0] # upright, and facing the approach: give its rough heading from north',
        'landing_target: false # a plane takes none',
        BACKUP,
      ],
      files: autopilot('plane-gnss-backup.parm'),
    },
    px4: { lines: [...ON_PAD, BACKUP], files: autopilot('px4.params', 'px4-gnss-backup.params') },
  },
};

export function starterText({ lines, files }: Starter, receiver: Receiver): string {
  const hasTags = lines.some((line) => line.startsWith('tags:'));
  return [
    '# Change what differs from your installation. docs/reference.md lists the other settings.',
    `# It goes with ${files.map((name) => `config/${name}`).join(', and then ')}.`,
    'version: 1',
    RECEIVERS[receiver],
    ...(hasTags ? [] : ['# tag: NAME # as "bluebearing check" prints it. Give it wherever there may be another tag']),
    ...lines,
    '',
  ].join('\n');
}
