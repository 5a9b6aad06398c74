import { from, lastValueFrom, take, takeUntil, tap, toArray, type Observable } from 'rxjs';
import { steadyClock } from '../../../core/clock';
import { timeOf, type Input } from '../../../core/input';
import type { Notify } from '../../../core/notice';
import type { Settings } from '../../config/schema';
import { placeOf, type SourceEntry, readingOf } from '../../plan/sources';
import { liveSource } from '../../run/sources';

/** A receiver, for a command that is not the node. Undefined for any other source. `closed` waits for it to be left idle. */
export function liveReceiver(
  entry: SourceEntry,
  settings: Settings,
  notify: Notify,
): { inputs: Observable<Input>; closed: () => Promise<void> } | undefined {
  const place = placeOf(entry, { ...settings, wait: false });
  if (place.kind !== 'link' && place.kind !== 'broker') return undefined;
  let closing = Promise.resolve();
  const onClosing = (closed: Promise<void>): void => {
    closing = closed.catch(() => undefined);
  };
  return {
    inputs: liveSource({ ...place, reading: readingOf(settings, entry) }, steadyClock, { notify, onClosing }).inputs,
    closed: () => closing,
  };
}

/** What a receiver gives until `stopped`, and each input's age on arrival. */
export async function listen(
  inputs: Observable<Input>,
  stopped: Promise<void>,
  most: number,
): Promise<{ inputs: Input[]; agesS: number[] }> {
  const agesS: number[] = [];
  const heard = inputs.pipe(
    tap((input) => agesS.push(steadyClock() - timeOf(input))),
    takeUntil(from(stopped)),
    take(most),
    toArray(),
  );
  return { inputs: await lastValueFrom(heard), agesS };
}
