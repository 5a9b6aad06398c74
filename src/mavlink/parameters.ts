import { setTimeout as sleep } from 'node:timers/promises';
import { common } from 'node-mavlink';
import { build } from './codec';
import type { Connection } from './connection';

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

/** Those that the vehicle has. It says nothing of one that it lacks, so each is asked for a few times. */
export async function readParameters(connection: Connection, names: readonly string[]): Promise<Map<string, number>> {
  const values = new Map<string, number>();
  const listening = connection.messages.subscribe((message) => {
    if (message instanceof common.ParamValue && names.includes(message.paramId))
      values.set(message.paramId, message.paramValue);
  });
  for (let round = 0; round < ROUNDS && values.size < names.length; round++) {
    for (const name of names.filter((wanted) => !values.has(wanted))) {
      requestParameter(connection, name);
      await sleep(REQUEST_GAP_MS);
    }
    await sleep(ROUND_WAIT_MS);
  }
  listening.unsubscribe();
  return values;
}
