import { fault } from '../../core/faults/fault';
import { nedOffset } from '../../core/geometry/geodetic';
import type { Vec3 } from '../../core/geometry/vector';
import type { BackupVerdict } from '../../core/survey';
import { fixOf, type Update } from '../../core/update';
import type { VehicleView } from './snapshot';

/** A position that is older is not shown. */
const FRESH_S = 1.5;

interface Latest {
  position?: { time: number; ned: Vec3 };
  gnss?: { time: number; ned: Vec3 };
  backup?: BackupVerdict;
}

/** The latest that is known of each vehicle, for the map. */
export class Vehicles {
  private readonly latest = new Map<number | undefined, Latest>();
  private now = 0;

  take({ time, system, input, status, step, estimate, aid, backup }: Update): void {
    this.now = time;
    // The model's position goes on while the tag is silent. Before a survey, it is GNSS's and not from the pad.
    const ned = (fixOf(step) ?? estimate ?? (backup?.survey && aid))?.positionNed;
    if (!ned && !backup && input?.kind !== 'gnss') return;
    const latest = this.latest.get(system) ?? {};
    this.latest.set(system, latest);
    latest.backup = backup ?? latest.backup;
    if (ned) latest.position = { time, ned };
    const pad = latest.backup?.survey?.padPlace;
    if (pad && input?.kind === 'gnss' && status?.verdict !== 'impossible')
      latest.gnss = { time, ned: nedOffset(pad, input.position) };
  }

  get views(): VehicleView[] {
    const fresh = (seen: Latest['position']): Vec3 | undefined =>
      seen && Math.abs(this.now - seen.time) < FRESH_S ? seen.ned : undefined;
    return [...this.latest].map(([system, { position, gnss, backup }]) => ({
      system,
      positionNed: fresh(position),
      gnssNed: fresh(gnss),
      backup: backup && backupView(backup),
    }));
  }
}

function backupView({ state }: BackupVerdict): VehicleView['backup'] {
  const { level, text } = fault(`gnss-backup/${state}`);
  return { state, level, meaning: text };
}
