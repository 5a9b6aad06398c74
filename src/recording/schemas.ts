import { readFileSync } from 'node:fs';
import { parse } from '@foxglove/rosmsg';
import { ros2jazzy } from '@foxglove/rosmsg-msgs-common';
import { TYPES } from '../core/messages/input-reader';
import { packagePath } from '../core/root';

export const METADATA_NAME = 'bluebearing';

export const INPUT_TOPICS = {
  frame: { topic: '/frames', type: TYPES.frame },
  attitude: { topic: '/attitude', type: TYPES.imu },
  'deck-attitude': { topic: '/deck_attitude', type: TYPES.imu },
  height: { topic: '/height', type: TYPES.float64 },
  range: { topic: '/range', type: TYPES.range },
  odometry: { topic: '/odom', type: TYPES.odometry },
  gnss: { topic: '/gnss', type: TYPES.gnss },
} as const;

/** Says, whenever that changes, whether the heights that follow are `ranged` or an `altitude`. */
export const HEIGHT_SOURCE = { topic: '/height_source', type: TYPES.text };

/** A measurement as JSON, if no standard message would hold all of it. */
export const MEASUREMENT = { topic: '/measurement', type: TYPES.text };

/** What became of each input, as JSON. */
export const TRACE = { topic: '/trace', type: TYPES.text };
export const REJECTION = { topic: '/rejection', type: TYPES.text };
export const LANDING_TARGET = { topic: '/landing_target', type: 'geometry_msgs/msg/Vector3Stamped' };

export type Definitions = ReturnType<typeof parse>;

const STANDARD: Partial<Record<string, Definitions[number]>> = ros2jazzy;
const TIME = 'builtin_interfaces/Time';

function ownText(name: string): string {
  const standard = STANDARD[name];
  if (!standard) return readFileSync(packagePath('msg', `${name.split('/')[1]}.msg`), 'utf8');
  const lines = standard.definitions.map(({ type, name: field, isArray, arrayLength, isConstant, valueText = '' }) =>
    isConstant
      ? `${type} ${field}=${valueText}`
      : `${type === 'time' ? TIME : type}${isArray ? `[${arrayLength ?? ''}]` : ''} ${field}`,
  );
  return `${lines.join('\n')}\n`;
}

/** A message's definition and all that it uses, joined as rosbag2 stores them. */
export function schemaText(type: string): string {
  const names = new Set([type.replace('/msg/', '/')]);
  const texts: string[] = [];
  for (const name of names) {
    const text = ownText(name);
    texts.push(texts.length === 0 ? text : `${'='.repeat(80)}\nMSG: ${name}\n${text}`);
    for (const [used] of text.matchAll(/^\w+\/\w+/gm)) names.add(used);
  }
  return texts.join('');
}

export const definitionsIn = (text: string): Definitions => parse(text, { ros2: true });
