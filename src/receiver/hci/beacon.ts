import { setTimeout as sleep } from 'node:timers/promises';
import { Observable } from 'rxjs';
import type { Phy } from '../../array/frame';
import { commands } from './commands';
import type { Controller } from './controller';

export interface BeaconOptions {
  readonly name: string;
  readonly address: string;
  readonly rateHz: number;
  readonly cteUs: number;
  readonly phy: Phy;
}

const KEEP_ALIVE_MS = 1000;

/** Makes a controller that has just been reset a tag. Emits once it is on the air, and errors if it stops being so. */
export function advertise(
  controller: Controller,
  { name, address, rateHz, cteUs, phy }: BeaconOptions,
): Observable<void> {
  return new Observable((subscriber) => {
    const drive = async (): Promise<void> => {
      await controller.requireFeatures(
        'extended advertising',
        'periodic advertising',
        'connectionless CTE transmission',
      );
      for (const command of [
        commands.setAdvertisingParameters(phy),
        commands.setAdvertisingAddress(address),
        commands.setAdvertisingName(Buffer.from(name)),
        commands.setPeriodicParameters(1 / rateHz),
        commands.setCteParameters(cteUs),
        commands.enableCte(),
        commands.enablePeriodic(),
        commands.enableAdvertising(),
      ]) {
        if (subscriber.closed) return;
        await controller.demand(command, 'check --rate-hz, --cte-us and --phy');
      }
      subscriber.next();
      // Harmless while advertising, and refused by a board that has restarted and forgotten its settings.
      while (!(await sleep(KEEP_ALIVE_MS, false, { ref: false })) && !subscriber.closed) {
        await controller.demand(commands.enableAdvertising(), 'the board has restarted');
      }
    };
    drive().catch((error: unknown) => subscriber.error(error));
  });
}
