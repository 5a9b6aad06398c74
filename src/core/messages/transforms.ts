import { ENU_FROM_NED } from '../geometry/frames';
import { compose, IDENTITY, inverse, rotate, type Quaternion } from '../geometry/rotation';
import { add, scale, subtract, ZERO, type Vec3 } from '../geometry/vector';
import { arrayNamed } from '../installation';
import { fixOf, type Step } from '../update';
import { header, xyz } from './common';
import { nedFrame, type Layout } from './outputs';
import type { StampedTransform, TfMessage, Transform } from './tf-tree';

function transform(
  time: number,
  parent: string,
  child: string,
  translation: Vec3,
  rotation: Quaternion,
): StampedTransform {
  return {
    header: header(time, parent),
    child_frame_id: child,
    transform: { translation: xyz(translation), rotation },
  };
}

/** The NED twin of the map frame, and each array's mount. */
export function staticTransforms(layout: Layout, time: number): TfMessage {
  const { frame, rotation, origin } = layout.carrier;
  const mounts = (layout.mountOnTf ? [] : layout.installation.arrays).map(({ name, position, carrierFromArray }) =>
    transform(
      time,
      frame,
      layout.arrayPrefix + name,
      rotate(rotation, add(origin, position)),
      compose(rotation, carrierFromArray),
    ),
  );
  return { transforms: [transform(time, layout.mapFrame, nedFrame(layout), ZERO, ENU_FROM_NED), ...mounts] };
}

/** The tag's place, when there is a range. It hangs from the carrier, so that it has one parent whichever array heard it. */
export function tagTransform(step: Step, time: number, layout: Layout): object | undefined {
  const fix = fixOf(step);
  const mounted = arrayNamed(layout.installation, step.frame.array);
  if (step.status !== 'ok' || !fix || !mounted) return undefined;
  const { frame, rotation, origin } = layout.carrier;
  const place = add(add(origin, mounted.position), rotate(mounted.carrierFromArray, scale(step.losArray, fix.rangeM)));
  const child = step.frame.tag ? `tag_${step.frame.tag.replace(/\W/g, '_')}` : 'tag';
  return { transforms: [transform(time, frame, layout.tagPrefix + child, rotate(rotation, place), IDENTITY)] };
}

/** An array's mount, from its transform in that frame: the reverse of {@link staticTransforms}. */
export function mountFrom(layout: Layout, given: Transform): { carrierFromArray: Quaternion; position: Vec3 } {
  const { rotation, origin } = layout.carrier;
  return {
    carrierFromArray: compose(inverse(rotation), given.rotation),
    position: subtract(rotate(inverse(rotation), given.translation), origin),
  };
}
