import { defer, map, mergeMap, pipe, window, type Observable, type OperatorFunction } from 'rxjs';
import { trackBearings } from '../../aoa/operators/track-bearings';
import { atOnce } from '../../core/at-once';
import type { Bearing } from '../../core/bearing';
import type { Clock } from '../../core/clock';
import type { Input, Tick } from '../../core/input';
import type { Owners } from '../../core/installation';
import { mapEach } from '../../core/map-each';
import type { Report } from '../../core/measurement';
import type { Outcome } from '../../core/outcome';
import type { Update } from '../../core/update';
import { SourceChoice } from '../../fusion/source-choice';
import { eachArray, type ArraySettings } from './each-array';
import { eachVehicle } from './fleet';
import { Navigator, type Heard, type NavigatorOptions } from './navigator';

export type PipelineSettings = ArraySettings &
  NavigatorOptions & {
    /** With a fleet. */
    readonly owners?: Owners;
    /** At each of these, all that is known of the vehicle is forgotten. */
    readonly laps?: Observable<unknown>;
  };

/** What differs from one vehicle to the next. */
type OwnOptions = (system?: number) => Partial<PipelineSettings>;

export const isHeard = (input: Input | Tick): input is Heard =>
  input.kind === 'frame' || input.kind === 'bearing' || input.kind === 'angle';

/** Each report's bearing in NED, from that report alone. */
export function estimateBearings(settings: PipelineSettings): OperatorFunction<Input, Outcome<Bearing, Report>> {
  return (inputs) =>
    defer(() => {
      const navigator = new Navigator(settings);
      const heardIn = (input: Input): Heard[] => {
        if (isHeard(input)) return [input];
        if (!settings.owners || input.kind === 'deck-attitude') navigator.take(input);
        return [];
      };
      return inputs.pipe(mapEach(heardIn), map(eachArray(settings, navigator)));
    });
}

/** The whole chain: an update for each input and each tick. With a clock, old reports are dropped, and so are spare sources. */
export function navigate(
  settings: PipelineSettings,
  clock?: Clock,
  own?: OwnOptions,
): OperatorFunction<Input | Tick, Update> {
  if (!settings.owners) return navigateOne({ ...settings, ...own?.() }, clock);
  return eachVehicle(settings.owners, (pad, system) => navigateOne({ ...settings, ...own?.(system), pad }, clock));
}

function navigateOne(settings: PipelineSettings, clock?: Clock): OperatorFunction<Input | Tick, Update> {
  const { laps } = settings;
  if (laps) return pipe(window(laps), mergeMap(navigateOne({ ...settings, laps: undefined }, clock)));
  return (inputs) =>
    defer(() => {
      const navigator = new Navigator(settings);
      const sources = clock && new SourceChoice(clock);
      const bearingOf = atOnce(pipe(map(eachArray(settings, navigator, clock)), trackBearings()));
      const updatesOf = (input: Input | Tick): Update[] => {
        if (input.kind === 'tick') return [navigator.tick(input.time)];
        if (isHeard(input)) return [navigator.hear(input, bearingOf(input))];
        return input.kind !== 'refusal' && sources?.accepts(input) === false ? [] : [navigator.take(input)];
      };
      return inputs.pipe(mapEach(updatesOf));
    });
}
