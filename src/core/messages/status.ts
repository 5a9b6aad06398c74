import { labelOf, type HealthPart } from '../health-part';
import { VERSION } from '../version';
import { header, stampOf } from './common';

export const LEVELS = { ok: 0, warn: 1, error: 2 };
export const DIAGNOSTICS = { topic: '/diagnostics', type: 'diagnostic_msgs/msg/DiagnosticArray' };

/** The state of the GNSS backup, each time that it changes. */
export const BACKUP = { topic: 'gnss_backup', type: 'std_msgs/msg/String' };

/** Notices, in a recording. */
export const LOG = { topic: '/notices', type: 'rcl_interfaces/msg/Log' };
const LOG_LEVELS = { ok: 20, info: 20, warn: 30, error: 40, fatal: 50 };
export type LogLevel = keyof typeof LOG_LEVELS;

export const logMessage = (name: string, level: LogLevel, msg: string, time: number): object => ({
  stamp: stampOf(time),
  level: LOG_LEVELS[level],
  name,
  msg,
  file: '',
  function: '',
  line: 0,
});

/** As REP 107 asks. */
export function diagnosticsMessage(
  parts: readonly HealthPart[],
  time: number,
  node: string,
  hardwareId: string,
): object {
  const status = parts.map((part) => ({
    level: LEVELS[part.level],
    name: `${node}: ${labelOf(part)}`,
    message: part.message,
    hardware_id: hardwareId,
    values: Object.entries<string | number>({ state: part.state, ...part.values }).map(([key, value]) => ({
      key,
      value: String(value),
    })),
  }));
  return { header: header(time, ''), status };
}

/** Of what a recording holds. A change to its topics, messages or settings that old readers would misread raises it. */
export const RECORDING_VERSION = 4;
/** The settings that shape a bearing, as a message: unlike a file's metadata, that survives recording and converting. */
export const SETTINGS_TOPIC = 'bluebearing_settings';

export interface SettingsJson {
  readonly version: number;
  readonly software: string;
  /** For a replay to use. */
  readonly settings: object;
  /** Only in a recording, for people to read. */
  readonly all?: object;
}

export const settingsMessage = (settings: object, all?: object): object => ({
  data: JSON.stringify({ version: RECORDING_VERSION, software: VERSION, settings, all } satisfies SettingsJson),
});
