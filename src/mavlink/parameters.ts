import { setTimeout as sleep } from 'node:timers/promises';
import { common } from 'node-mavlink';
import { build } from './codec';
import type { Connection } from './connection';

const INT32 = 6;
const ROUNDS = 3;
/** Slow enough for a telemetry radio, and for ArduPilot's short queue of requests. */
const REQUEST_GAP_MS = 25;
const ROUND_WAIT_MS = 400;

export function requestParameter(connection: Connection, paramId: string): void {
  const { system = 0, component = 0 } = connection.vehicle ?? {};
  connection.send(
    build(common.ParamRequestRead, { targetSystem: system, targetComponent: component, paramId, paramIndex: -1 }),
  );
}

/** PX4 packs an integer's bytes into the float, where they read as a number too small to be meant, or as NaN. */
function valueOf({ paramValue, paramType }: common.ParamValue, packs: boolean): number {
  const packed = packs && (paramType as number) === INT32 && !(Math.abs(paramValue) > 1e-20);
  return packed ? new Int32Array(Float32Array.of(paramValue).buffer)[0] : paramValue;
}

/** Those that the vehicle has. It says nothing of one that it lacks, so each is asked for a few times. */
export async function readParameters(
  connection: Connection,
  names: readonly string[],
  delayS: () => number,
): Promise<Map<string, number>> {
  const values = new Map<string, number>();
  const listening = connection.messages.subscribe((message) => {
    if (message instanceof common.ParamValue && names.includes(message.paramId))
      values.set(message.paramId, valueOf(message, connection.vehicle?.kind === 'PX4'));
  });
  for (let round = 0; round < ROUNDS && values.size < names.length; round++) {
    for (const name of names.filter((wanted) => !values.has(wanted))) {
      requestParameter(connection, name);
      await sleep(REQUEST_GAP_MS);
    }
    await sleep(ROUND_WAIT_MS + 2000 * delayS());
  }
  listening.unsubscribe();
  return values;
}
