import { setTimeout as sleep } from 'node:timers/promises';
import { common } from 'node-mavlink';
import { merge, tap } from 'rxjs';
import { steadyClock } from '../core/clock';
import type { Finding } from '../core/faults/finding';
import { ticks } from '../core/ticks';
import { checkParameters, parametersToRead, type Use } from './parameter-check';
import { readParameters } from './parameters';
import { Telemetry } from './telemetry';
import type { Trouble } from './trouble';
const HEARTBEAT_WAIT_S = 6;
/** Long enough for every trouble of a link to show. */
const WATCH_S = 4.5;
/** In SYS_STATUS. Copter sets it healthy once precision landing has started, which it does only at boot. */
const VISION_POSITION = 0x80;

/** Whether the parameters that were read are the ones in force. */
function rebootFindings({ kind, aiding, backup }: Use, status: common.SysStatus | undefined): Finding[] {
  if (kind === 'PX4')
    return [
      { level: 'note', name: 'landing mode', text: 'the ordinary Land ignores targets; use Precision Land, or Return' },
    ];
  const healthy = status && (status.onboardControlSensorsHealth & VISION_POSITION) !== 0;
  if (kind === 'Copter' && healthy === false)
    return [
      {
        level: 'fault',
        name: 'not started',
        text: 'precision landing is not running; reboot the autopilot once its parameters are set',
      },
    ];
  if (kind === 'Copter' && healthy && !aiding && !backup) return [];
  return [
    {
      level: 'note',
      name: 'reboot',
      text: 'it cannot be told whether the autopilot has been rebooted since its parameters were set; if in doubt, do so',
    },
  ];
}

/** Q_MAV_TYPE lets a QuadPlane's heartbeat name any kind of vehicle, and only ArduPlane has that parameter. */
async function readVehicle(telemetry: Telemetry, heard: Use): Promise<{ use: Use; values: Map<string, number> }> {
  const read = (use: Use): Promise<Map<string, number>> =>
    readParameters(telemetry.connection, parametersToRead(use), () => telemetry.delayS);
  const values = await read(heard);
  if (heard.kind === 'QuadPlane' || !values.has('Q_MAV_TYPE')) return { use: heard, values };
  const use: Use = { ...heard, kind: 'QuadPlane', posesAs: heard.kind };
  return { use, values: await read(use) };
}

/** Watches the link and reads the parameters, and changes none. `latencyS` in `given` is from the air to this program. */
export async function checkVehicle(
  telemetry: Telemetry,
  given: Omit<Use, 'kind'>,
): Promise<{ rows: string[][]; findings: Finding[] }> {
  const { connection } = telemetry;
  const failures: unknown[] = [];
  const troubles = new Map<string, Trouble>();
  let status: common.SysStatus | undefined;
  telemetry.streams.want(common.SysStatus, 2);
  const watching = merge(
    telemetry.inputs,
    connection.messages.pipe(tap((message) => (status = message instanceof common.SysStatus ? message : status))),
    ticks.pipe(tap(() => connection.troubles.current.forEach((trouble) => troubles.set(trouble.state, trouble)))),
  ).subscribe({ error: (error: unknown) => failures.push(error) });
  try {
    const start = steadyClock();
    while (!connection.vehicle && failures.length === 0 && steadyClock() - start < HEARTBEAT_WAIT_S) await sleep(50);
    if (failures.length > 0) throw failures[0];
    if (!connection.vehicle)
      return { rows: [], findings: [{ level: 'fault', name: 'no vehicle', text: connection.whySilent }] };
    const { kind, system } = connection.vehicle;
    const [read] = await Promise.all([readVehicle(telemetry, { ...given, kind }), sleep(1000 * WATCH_S)]);
    const { values } = read;
    const use = { ...read.use, latencyS: given.latencyS + telemetry.delayS };
    const ofLink = [...troubles.values()].map(({ state, level, message }): Finding => ({
      level: level === 'error' || state === 'shared-link' ? 'fault' : 'note',
      name: state.replace('-', ' '),
      text: message,
    }));
    return {
      rows: [
        ['vehicle', `${use.kind}, system ${system}`],
        ['latency', `${(1000 * use.latencyS).toFixed(0)} ms`],
      ],
      findings: [...ofLink, ...checkParameters(use, values), ...(values.size > 0 ? rebootFindings(use, status) : [])],
    };
  } finally {
    watching.unsubscribe();
  }
}
