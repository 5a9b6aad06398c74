import { firstValueFrom, ignoreElements, Observable, tap, timer } from 'rxjs';
import { UserError } from '../../core/errors';
import { mountAngles } from '../../core/geometry/frames';
import { fromEuler, rotate } from '../../core/geometry/rotation';
import { radians } from '../../core/geometry/vector';
import { gapBetween } from '../../core/messages/tf-tree';
import { mountFrom } from '../../core/messages/transforms';
import type { Notify } from '../../core/notice';
import { Subscriptions } from '../../ros/subscriptions';
import type { Settings } from '../config/schema';
import { layoutOf } from './geometry';

const MOVED = { angle: radians(0.5), metres: 0.02 };

/** Waits for the array's frame on tf, and gives the settings that say the same. `watch` fails if it ever moves. */
export async function mountFromTf(
  settings: Settings,
  frame: string,
  topics: Subscriptions,
  notify: Notify,
): Promise<{ settings: Settings; watch: Observable<never> }> {
  const layout = layoutOf(settings);
  const parent = layout.carrier.frame;
  const transforms = topics.transform(parent, frame);
  const telling = timer(2000).subscribe(() =>
    notify('waiting', `waiting for tf to have ${frame} (mount_frame) under ${parent}`),
  );
  const first = await firstValueFrom(transforms);
  telling.unsubscribe();

  const { carrierFromArray, position } = mountFrom(layout, first);
  const [heading, elevation, twist] = mountAngles(carrierFromArray);
  const [x, y, z] =
    settings.array_on === 'ground'
      ? rotate(fromEuler(0, 0, -(layout.installation.padHeading ?? 0)), position)
      : position;
  const watch = transforms.pipe(
    tap((latest) => {
      const { angle, metres } = gapBetween(latest, first);
      if (angle > MOVED.angle || metres > MOVED.metres)
        throw new UserError(`${frame} has moved on ${parent}; mount_frame must be on a fixed joint`);
    }),
    ignoreElements(),
  );
  return {
    settings: {
      ...settings,
      array_name: frame,
      boresight: [heading, elevation],
      twist_deg: twist,
      array_position_m: [x, y, z],
    },
    watch,
  };
}
