import { addMatrices, diagonal, outer, scaleMatrix } from '../geometry/matrix';
import { add, norm, scale, subtract, ZERO, type Vec3 } from '../geometry/vector';
import { BEARING, GATE } from './constants';
import type { Filter } from './filter';
import type { Status } from './gate';
import { bearingModel, type PathBlocks, type Sighting } from './models/bearing';

/** The bearings from one array to one tag. */
export class Path {
  /** The last one, unless it was an outlier. */
  sighting?: Sighting;
  /** The last one less what was expected. */
  innovation?: Vec3;
  /** The bearings' scatter from one to the next, which no single report shows. */
  private scatter = diagonal(0);

  constructor(
    readonly name: string,
    readonly blocks: PathBlocks,
  ) {}

  /** To a filter that is starting, and so expects nothing. */
  begin(filter: Filter, sighting: Sighting): Status {
    this.innovation = undefined;
    const model = bearingModel(sighting, this.scatter);
    return filter.offer({ source: this.name, time: sighting.time, model, timeoutS: Infinity });
  }

  offer(filter: Filter, sighting: Sighting): Status {
    const model = bearingModel(sighting, this.scatter);
    const status = filter.offer({ source: this.name, time: sighting.time, model, timeoutS: GATE.timeoutS.bearing });
    const innovation = status.innovation.reduce((total, part, n) => add(total, scale(model.axes[n], part)), ZERO);
    const { memory, cap } = BEARING.scatter;
    const jump = subtract(innovation, this.innovation ?? innovation);
    const share = ((1 - memory) / 2) * Math.min(1, (cap / norm(jump)) ** 4);
    this.scatter = addMatrices(scaleMatrix(this.scatter, memory), outer(jump, scale(jump, share)));
    this.innovation = innovation;
    return status;
  }
}
