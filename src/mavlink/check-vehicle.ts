import { setTimeout as sleep } from 'node:timers/promises';
import { common } from 'node-mavlink';
import { merge, tap } from 'rxjs';
import { steadyClock } from '../core/clock';
import { fault, type Fault } from '../core/faults/fault';
import { ticks } from '../core/ticks';
import { checkParameters, parametersToRead, type Use } from './parameter-check';
import { readParameters } from './parameters';
import { Telemetry } from './telemetry';

const HEARTBEAT_WAIT_S = 6;
/** Long enough for every fault of a link to show. */
const WATCH_S = 4.5;
/** In SYS_STATUS. Copter sets it healthy once precision landing has started, which it does only at boot. */
const VISION_POSITION = 0x80;

/** Whether the parameters that were read are the ones in force. */
function rebootFindings({ kind, aiding, backup }: Use, status: common.SysStatus | undefined): Fault[] {
  if (kind === 'PX4') return [fault('check/landing-mode')];
  const healthy = status && (status.onboardControlSensorsHealth & VISION_POSITION) !== 0;
  if (kind === 'Copter' && healthy === false) return [fault('check/not-started')];
  return kind === 'Copter' && healthy && !aiding && !backup ? [] : [fault('check/reboot')];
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
): Promise<{ rows: string[][]; findings: Fault[] }> {
  const { connection } = telemetry;
  const failures: unknown[] = [];
  const ofLink = new Map<string, Fault>();
  let status: common.SysStatus | undefined;
  telemetry.streams.want(common.SysStatus, 2);
  const watching = merge(
    telemetry.inputs,
    connection.messages.pipe(tap((message) => (status = message instanceof common.SysStatus ? message : status))),
    ticks.pipe(tap(() => connection.faults.raised.forEach((raised) => ofLink.set(raised.reason, raised)))),
  ).subscribe({ error: (error: unknown) => failures.push(error) });
  try {
    const start = steadyClock();
    while (!connection.vehicle && failures.length === 0 && steadyClock() - start < HEARTBEAT_WAIT_S) await sleep(50);
    if (failures.length > 0) throw failures[0];
    if (!connection.vehicle) return { rows: [], findings: [connection.whySilent] };
    const { kind, system } = connection.vehicle;
    const [read] = await Promise.all([readVehicle(telemetry, { ...given, kind }), sleep(1000 * WATCH_S)]);
    const { values } = read;
    const use = { ...read.use, latencyS: given.latencyS + telemetry.delayS };
    return {
      rows: [
        ['vehicle', `${use.kind}, system ${system}`],
        ['latency', `${(1000 * use.latencyS).toFixed(0)} ms`],
      ],
      findings: [
        ...ofLink.values(),
        ...checkParameters(use, values),
        ...(values.size > 0 ? rebootFindings(use, status) : []),
      ],
    };
  } finally {
    watching.unsubscribe();
  }
}
