import { ignoreElements, map, merge, Observable, Subject, tap, type OperatorFunction } from 'rxjs';
import type { Input, Tick } from '../../core/input';
import type { Owners } from '../../core/installation';
import { mapEach } from '../../core/map-each';
import type { Update } from '../../core/update';
import { SharedPad } from '../../fusion/shared-pad';

type Chain = OperatorFunction<Input | Tick, Update>;

/** Whose an input is. Time, and the attitude of a deck, are everyone's. */
function ownerOf(input: Input | Tick, owners: Owners): number | 'everyone' | undefined {
  if (input.kind === 'tick' || input.kind === 'deck-attitude') return 'everyone';
  if (input.kind === 'refusal') return input.of === 'deck-attitude' ? 'everyone' : undefined;
  if (input.kind === 'frame') return owners.get(input.frame.tag ?? '');
  if (input.kind === 'angle' || input.kind === 'bearing' || input.kind === 'range') return owners.get(input.tag ?? '');
  return input.system;
}

/** What is nobody's is counted and recorded, and gives no position. */
function unowned({ time, input, status, step }: Update): Update {
  return { time, input, status, step: step?.status === 'ok' ? { ...step, fix: 'unknown-tag' } : step };
}

/** Gives each vehicle a chain of its own, and all of them one pad. Every input still gives exactly one update. */
export function eachVehicle(owners: Owners, chainOf: (pad: SharedPad, system?: number) => Chain): Chain {
  return (inputs) =>
    new Observable((subscriber) => {
      const pad = new SharedPad();
      const lanes = new Map([...owners.values()].map((system) => [system, new Subject<Input | Tick>()]));
      const rest = new Subject<Input | Tick>();
      const all = [...lanes.values(), rest];
      const route = (input: Input | Tick): void => {
        const owner = ownerOf(input, owners);
        if (owner === 'everyone') for (const lane of all) lane.next(input);
        else (lanes.get(owner ?? NaN) ?? rest).next(input);
      };
      const updates = [...lanes].map(([system, lane]) =>
        lane.pipe(
          chainOf(pad, system),
          mapEach((update) =>
            !update.input || ownerOf(update.input, owners) === system ? [Object.assign(update, { system })] : [],
          ),
        ),
      );
      const routed = inputs.pipe(
        tap({ next: route, complete: () => all.forEach((lane) => lane.complete()) }),
        ignoreElements(),
      );
      return merge(...updates, rest.pipe(chainOf(new SharedPad()), map(unowned)), routed).subscribe(subscriber);
    });
}
