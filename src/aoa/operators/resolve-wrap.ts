import { defer, type OperatorFunction } from 'rxjs';
import { NORDIC_12_PATCH, type AntennaArray } from '../../core/array/antenna-array';
import type { ExplicitSampling } from '../../core/array/frame';
import { scheduleOf, type WrapRule } from '../../core/array/schedule';
import type { Outcome } from '../../core/outcome';
import { WrapDetector } from '../iq/wrap';
import { mapOk } from './map-ok';

export interface Scheduled {
  /** When and on which antenna each sample was taken. */
  readonly schedule: ExplicitSampling;
}

export interface ResolveWrapOptions {
  /** `auto`, the default, finds the rule from the reports. */
  readonly wrap?: WrapRule | 'auto';
  readonly array?: AntennaArray;
  /** Told whenever `auto` settles on a rule. */
  readonly onRule?: (rule: WrapRule) => void;
}

/** Says which antenna each sample belongs to, by the firmware's wrap rule. One subscription serves one receiver. */
export function resolveWrap({
  wrap = 'auto',
  array = NORDIC_12_PATCH,
  onRule,
}: ResolveWrapOptions = {}): OperatorFunction<Outcome<object>, Outcome<Scheduled>> {
  return (reports) =>
    defer(() => {
      const detector = new WrapDetector(array);
      let announced: WrapRule | undefined;
      const resolve = mapOk<object, Scheduled>(({ frame }) => {
        if (wrap !== 'auto' || 'timesUs' in frame.sampling) {
          return { status: 'ok', frame, schedule: scheduleOf(frame, wrap === 'auto' ? 'spec' : wrap) };
        }
        const schedule = detector.resolve(frame);
        if (detector.rule && detector.rule !== announced) onRule?.((announced = detector.rule));
        return schedule ? { status: 'ok', frame, schedule } : { status: 'wrap-unclear', frame };
      });
      return resolve(reports);
    });
}
