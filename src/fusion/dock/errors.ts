import { across, addMatrices, apply, diagonal, outer } from '../../core/geometry/matrix';
import { inverse, rotate } from '../../core/geometry/rotation';
import { cross, dot, DOWN, scale, type Vec3 } from '../../core/geometry/vector';
import { groupBy } from '../../core/statistics';
import { DOCK } from '../constants';
import { bearingModel, type BearingModel } from '../models/bearing';
import { signOf } from '../models/line-of-sight';
import { NOW, type Row } from '../models/model';
import type { Keyframe } from '../monitor/keyframe';
import { lineSeenAt, type Pose } from '../pose';
import { POSITION, TURN, type Block, type State } from '../state';
import { Basis, remainderOf, spotOf } from './basis';
import type { Taught } from './taught';

/** A keyframe, and where the vehicle is taken to have been then. */
export interface Stage {
  readonly keyframe: Keyframe;
  readonly pose: Pose;
}

/** The axes of the array's own slow error, and a model that has the other errors of the bearing. */
interface View {
  readonly axes: readonly Vec3[];
  readonly model: BearingModel;
}

const views = new WeakMap<Keyframe, View>();

const unitBlock = (name: string, size = 1): Block => ({ name, size, sigma: 1, correlationS: Infinity });
const MOUNT = unitBlock('mount');

/** The floor's reflection pulls on an elevation, and does so anew every few wavelengths of the way. */
export const floorOf = (path: string): Block => unitBlock(`floor ${path}`);

export const poseIn = (state: State): Pose => ({ positionNed: state.vector(POSITION), turn: state.x[TURN] });

/** The tag's place in the array frame. */
function lineArrayOf({ keyframe, pose }: Stage): Vec3 {
  const { ends } = keyframe.viewOf(false).observation;
  return rotate(inverse(ends.nedFromArray), scale(lineSeenAt(ends, pose), signOf(ends)));
}

function viewOf(keyframe: Keyframe, isTaught: boolean): View {
  const known = views.get(keyframe);
  if (known) return known;
  const { observation } = keyframe.viewOf(false);
  const { direction, ends, coneAxis } = observation;
  const { scatter, rough, floorSigma, waterSigma, mountSigma } = DOCK.error;
  const axes = observation.slowErrors.slice(0, coneAxis ? 1 : 2).map(({ axis }) => axis);
  const white = axes.map((axis) => outer(axis, scale(axis, scatter ** 2 / keyframe.count + rough ** 2)));
  const downward = apply(across(direction), DOWN);
  const mayFloat = ends.arrayOn === 'ground' && keyframe.last.way.by !== 'odometry';
  if (mayFloat && !coneAxis) white.push(outer(downward, scale(downward, waterSigma ** 2)));
  const floor = { block: floorOf(keyframe.last.path), axis: scale(downward, floorSigma) };
  const mount = { block: MOUNT, axis: scale(cross(ends.pivot, direction), mountSigma) };
  const slowErrors = [...(coneAxis ? [] : [floor]), ...(ends.turning === 'dock' && !isTaught ? [mount] : [])];
  const noise = white.reduce(addMatrices, observation.noise);
  const view = { axes, model: bearingModel({ ...observation, noise, slowErrors }, diagonal(0)) };
  views.set(keyframe, view);
  return view;
}

/** The slow errors of the bearings of one window, as states. */
export class Errors {
  private readonly fields = new Map<string, { readonly basis: Basis; readonly block: Block }>();

  /** `taught` is by line of sight. */
  constructor(
    stages: readonly Stage[],
    private readonly taught: ReadonlyMap<string, Taught>,
  ) {
    for (const [path, own] of groupBy(stages.toReversed(), ({ keyframe }) => keyframe.last.path)) {
      const spots = own.map((stage) => spotOf(lineArrayOf(stage), DOCK.error.rangeFactor));
      const basis = new Basis(spots, DOCK.error.basis);
      this.fields.set(path, { basis, block: unitBlock(`field ${path}`, 2 * basis.size) });
    }
  }

  get blocks(): Block[] {
    return [MOUNT, ...[...this.fields].flatMap(([path, { block }]) => [floorOf(path), block])];
  }

  has(path: string): boolean {
    return this.fields.has(path);
  }

  /** A bearing, set against a state that has the vehicle where it then was. */
  rowsOf(keyframe: Keyframe, state: State): Row[] {
    const { path, ends, way } = keyframe.last;
    const field = this.fields.get(path);
    if (!field) return [];
    const lineArray = lineArrayOf({ keyframe, pose: poseIn(state) });
    const prior = this.taught.get(path)?.priorAt(lineArray);
    const meanNed = prior && rotate(ends.nedFromArray, scale(prior.meanArray, signOf(ends)));
    const features = field.basis.featuresAt(spotOf(lineArray, DOCK.error.rangeFactor));
    const first = state.use(field.block);
    const { axes, model } = viewOf(keyframe, prior !== undefined);

    return model.rows(state, { ...NOW, variance: way.sigmaM ** 2 }).map((row, n) => {
      const jacobian = [...row.jacobian];
      let innovation = row.innovation - (meanNed ? dot(model.axes[n], meanNed) : 0);
      let { noise } = row;
      for (const [m, axis] of axes.entries()) {
        const sigma = dot(model.axes[n], axis) * (prior?.share ?? 1);
        for (const [k, feature] of features.entries()) {
          const at = first + m * features.length + k;
          jacobian.push([at, sigma * feature]);
          innovation -= sigma * feature * state.x[at];
        }
        noise += sigma ** 2 * remainderOf(features);
      }
      return { innovation, jacobian, noise };
    });
  }
}
