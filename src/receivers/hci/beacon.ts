import { setTimeout as sleep } from 'node:timers/promises';
import { Observable } from 'rxjs';
import type { Phy } from '../../core/array/frame';
import { clamp } from '../../core/statistics';
import { BEACON_NAME } from '../decoder';
import { commands, INTERVAL_UNIT_S, STATUS } from './commands';
import type { Controller } from './controller';
import { addressAt } from './events';

interface BeaconOptions {
  /** By default, the board's own address, and a name made from it. */
  readonly name?: string;
  readonly address?: string;
  /** For a board that has none of its own. */
  readonly spareAddress: string;
  readonly rateHz: number;
  readonly cteUs: number;
  readonly phy: Phy;
}

const KEEP_ALIVE_MS = 1000;
const MIN_INTERVAL_UNITS = 6;

/** Within 5% of the rate asked for, by address: two tags of one interval can stay on top of each other. */
export function intervalFor(rateHz: number, address: string): number {
  const units = Math.round(1 / rateHz / INTERVAL_UNIT_S);
  const reach = clamp(Math.floor(0.05 * units), 1, 4);
  return (
    Math.max(MIN_INTERVAL_UNITS, units + (parseInt(address.slice(-2), 16) % (2 * reach + 1)) - reach) * INTERVAL_UNIT_S
  );
}

async function ownAddress(controller: Controller): Promise<string | undefined> {
  const { status, values } = await controller.request(commands.readStaticAddresses());
  return status === STATUS.success && values[0] > 0 && values.length >= 7 ? addressAt(values, 1) : undefined;
}

/** Makes a controller that has just been reset a tag. Emits once it is on the air, and errors if it stops being so. */
export function advertise(
  controller: Controller,
  { rateHz, cteUs, phy, ...given }: BeaconOptions,
): Observable<{ name: string; address: string }> {
  return new Observable((subscriber) => {
    const drive = async (): Promise<void> => {
      await controller.requireFeatures(
        'extended advertising',
        'periodic advertising',
        'connectionless CTE transmission',
      );
      const address = given.address?.toUpperCase() ?? (await ownAddress(controller)) ?? given.spareAddress;
      const name = given.name ?? `${BEACON_NAME}-${address.slice(-5).replace(':', '')}`;
      for (const command of [
        commands.setAdvertisingParameters(phy),
        commands.setAdvertisingAddress(address),
        commands.setAdvertisingName(Buffer.from(name)),
        commands.setPeriodicParameters(intervalFor(rateHz, address)),
        commands.setCteParameters(cteUs),
        commands.enableCte(),
        commands.enablePeriodic(),
        commands.enableAdvertising(),
      ]) {
        if (subscriber.closed) return;
        await controller.demand(command, 'check --rate-hz, --cte-us and --phy');
      }
      subscriber.next({ name, address });
      // Harmless while advertising, and refused by a board that has restarted and forgotten its settings.
      while (!(await sleep(KEEP_ALIVE_MS, false, { ref: false })) && !subscriber.closed) {
        await controller.demand(commands.enableAdvertising(), 'the board has restarted');
      }
    };
    drive().catch((error: unknown) => subscriber.error(error));
  });
}
