import { steadyClock } from '../../core/clock';
import { fault } from '../../core/faults/fault';
import { azimuthOf } from '../../core/geometry/frames';
import { nedOffset } from '../../core/geometry/geodetic';
import { compose, fromEuler, rotate } from '../../core/geometry/rotation';
import { add, type Vec3 } from '../../core/geometry/vector';
import type { HealthPart } from '../../core/health-part';
import type { Installation } from '../../core/installation';
import type { DockPose, Fix, Integrity } from '../../core/position';
import type { BackupVerdict } from '../../core/survey';
import { fixOf, type Update } from '../../core/update';
import type { DockView, VehicleView } from './snapshot';
import { verdictOf, type Steering, type Verdict } from './verdict';

/** What is older is not shown. */
const FRESH_S = 1.2;

/** A value that is forgotten unless it is renewed. It goes by the computer's clock, since a simulation's may stop. */
class Passing<T> {
  private held?: T;
  private at = -Infinity;

  get value(): T | undefined {
    return steadyClock() - this.at < FRESH_S ? this.held : undefined;
  }

  renew(value: T | undefined): void {
    if (value === undefined) return;
    this.held = value;
    this.at = steadyClock();
  }
}

class Latest {
  readonly positionNed = new Passing<Vec3>();
  readonly integrity = new Passing<Integrity>();
  readonly gnssNed = new Passing<Vec3>();
  readonly dock = new Passing<DockView>();
  readonly by = new Passing<Steering['by']>();
  readonly withheld = new Passing<string>();
  readonly backup = new Passing<BackupVerdict>();
}

/** The latest that is known of each vehicle, for the verdict and the map. */
export class Vehicles {
  private readonly latest = new Map<number | undefined, Latest>();

  /** `givesDock` says whether anything is given the dock's pose. */
  constructor(
    private readonly installation: Installation,
    private readonly givesDock: () => boolean,
  ) {}

  take({ system, input, status, step, estimate, aid, backup, dock, halt }: Update): void {
    const fix = fixOf(step);
    // The model's position goes on while the tag is silent. Before a survey, it is GNSS's and not from the pad.
    const ned = (fix ?? estimate ?? (backup?.survey && aid))?.positionNed;
    if (!ned && !backup && !dock && input?.kind !== 'gnss') return;
    const latest = this.latest.get(system) ?? new Latest();
    this.latest.set(system, latest);
    latest.backup.renew(backup);
    latest.positionNed.renew(ned);
    latest.integrity.renew((fix ?? estimate)?.integrity);
    const pad = latest.backup.value?.survey?.padPlace;
    if (pad && input?.kind === 'gnss' && status?.verdict !== 'impossible')
      latest.gnssNed.renew(nedOffset(pad, input.position));

    const pose = this.installation.dock && dock?.yaw !== 'unknown' ? dock : undefined;
    if (fix && pose) latest.dock.renew(this.dockOf(fix, pose));
    if (step?.target) latest.by.renew('targets');
    else if (pose && this.givesDock()) latest.by.renew('dock');
    latest.withheld.renew(step?.withheld ?? (halt && fault(`dock/${halt}`).text));
  }

  get views(): VehicleView[] {
    return [...this.latest].map(([system, { positionNed, integrity, gnssNed, dock, backup }]) => ({
      system,
      positionNed: positionNed.value,
      protectionLevelM: Number.isFinite(integrity.value?.protectionLevelM)
        ? integrity.value?.protectionLevelM
        : undefined,
      gnssNed: gnssNed.value,
      dock: dock.value,
      backup: backup.value && backupView(backup.value),
    }));
  }

  /** One for each vehicle of a fleet that is about; or one in all. */
  verdictsBy(health: readonly HealthPart[]): Verdict[] {
    const systems = [...new Set(health.flatMap(({ system }) => system ?? []))];
    return (systems.length > 0 ? systems : [undefined]).map((system) => {
      const { by, integrity, withheld, positionNed } = this.latest.get(system) ?? new Latest();
      const isHandedOver = health.some((part) => part.system === system && part.values['handed over'] === 'yes');
      const aiding = isHandedOver && positionNed.value ? 'position' : undefined;
      return verdictOf(
        system,
        { by: by.value ?? aiding, proof: integrity.value?.proof, withheld: withheld.value },
        health,
      );
    });
  }

  private dockOf({ nedFromVehicle, positionNed }: Fix, { bodyFromDock }: DockPose): DockView | undefined {
    if (!nedFromVehicle) return undefined;
    const { tags, arrayOn, padHeading = 0 } = this.installation;
    const yaw = azimuthOf(rotate(compose(nedFromVehicle, bodyFromDock), [1, 0, 0]));
    // The places of a dock's tags have its configured heading in them.
    const placeOf = (place: Vec3): Vec3 =>
      arrayOn === 'vehicle'
        ? rotate(fromEuler(0, 0, yaw - padHeading), place)
        : add(positionNed, rotate(nedFromVehicle, place));
    return { yaw, tags: [...tags].map(([name, place]) => ({ name, placeNed: placeOf(place) })) };
  }
}

function backupView({ state }: BackupVerdict): VehicleView['backup'] {
  const { level, text } = fault(`gnss-backup/${state}`);
  return { state, level, meaning: text };
}
