import type { Truth } from '../../tools/score/truth';
import type { Settings } from '../config/schema';
import type { AlignedLog } from '../files/vehicle-logs';

/** Settings and files, made ready to be read together. */
export interface Prepared {
  /** Without the vehicle's logs among the sources, and with whatever those have shown of the pad. */
  readonly settings: Settings;
  readonly logs: readonly AlignedLog[];
  /** The GNSS of the radio's own files is the truth, so neither it nor their odometry may be used. */
  readonly withholdsGnss?: boolean;
  readonly truth?: Truth;
  /** The names of what was fitted to the truth, and so cannot be faulted by it. */
  readonly fitted: readonly string[];
}
