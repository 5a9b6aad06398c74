import { map } from 'rxjs';
import type { Clock } from '../../core/clock';
import type { Source } from '../../core/input';
import type { Keeper } from '../../core/link/link';
import { about, type Notify } from '../../core/notice';
import type { Traffic } from '../../mavlink/traffic';
import { backupHealth } from '../../tools/health/backup';
import { headingHealth } from '../../tools/health/heading';
import { measurementHealth } from '../../tools/health/measurements';
import type { NavigatorOptions } from '../chain/navigator';
import type { Autopilot, End } from './autopilots';
import type { Guide } from './dispatch';
import type { Plan, VehiclePlan } from './plan';

/** What the node has for one vehicle. With no fleet, there is one of these, and it has no system ID. */
export interface Served extends Partial<Autopilot> {
  readonly system?: number;
  /** They take this vehicle's updates alone. */
  readonly watches: readonly Guide[];
  readonly options: Pick<NavigatorOptions, 'saved' | 'mayChangeTag'>;
}

export interface Serving {
  /** Of a fleet. */
  readonly traffic?: Traffic;
  /** In place of the plan's links. */
  readonly ends?: readonly End[];
  readonly guiding: () => boolean;
  readonly clock: Clock;
  readonly keeper: Keeper;
}

export async function serveVehicles(
  { vehicles, autopilots }: Plan,
  { traffic, ends, guiding, clock, keeper }: Serving,
): Promise<Served[]> {
  const mavlink = autopilots && (await import('./autopilots.js'));
  const ports = autopilots && mavlink && new mavlink.Ports(autopilots, keeper, ends);
  const served: Served[] = [];
  for (const vehicle of vehicles) {
    const { system } = vehicle;
    const notify = system === undefined ? keeper.notify : about(`vehicle ${system}`, keeper.notify);
    const survey = vehicle.survey && (await (await import('./survey-file.js')).SurveyFile.open(vehicle.survey, notify));
    const own = {
      guiding,
      resumed: survey?.saved?.flight?.failure && { handedOver: survey.wasHandedOver },
      padObjection: system === undefined ? undefined : () => traffic?.objectionTo(system),
    };
    const autopilot =
      ports &&
      mavlink.guided(ports.telemetryOf(vehicle, clock, notify), { ...autopilots.guidance, ...own }, clock, notify);
    if (autopilot && system !== undefined) traffic?.join(system, autopilot.guidance);
    if (autopilot && survey && autopilots.links.length > 0) {
      survey.isHandedOver = () => autopilot.guidance.isHandedOver;
      survey.vehicleHeard = () => autopilot.telemetry.connection.vehicle?.system;
      survey.onOtherFlight = () => autopilot.guidance.disownHandOver();
    }

    served.push({
      system,
      ...autopilot,
      source: autopilot && labelled(autopilot.source, system),
      watches: [...watchesOf(vehicle, autopilot, clock, notify), ...(survey ? [survey] : [])],
      options: { saved: survey?.saved, mayChangeTag: tagChanger(autopilot, notify) },
    });
  }
  return served;
}

/** Each input is new, and is not copied: there are 80 a second from each vehicle. */
function labelled(source: Source, system?: number): Source {
  return system === undefined
    ? source
    : { ...source, inputs: source.inputs.pipe(map((input) => Object.assign(input, { system }))) };
}

function watchesOf(vehicle: VehiclePlan, autopilot: Autopilot | undefined, clock: Clock, notify: Notify): Guide[] {
  const pilot = autopilot?.guidance.pilot;
  const heading = { ...vehicle.heading, tell: (text: string) => pilot?.tell('warn', text) };
  const watches: Guide[] = [measurementHealth(clock), headingHealth(heading, notify)];
  if (vehicle.tellsOfBackup) watches.push(backupHealth(notify, (level, text) => pilot?.tell(level, text)));
  return watches;
}

function tagChanger(autopilot: Autopilot | undefined, notify: Notify): NavigatorOptions['mayChangeTag'] {
  return (from, to) => {
    if (autopilot?.telemetry.connection.vehicle?.armed !== false) return false;
    notify('tag-changed', `tag ${from} has gone quiet while the vehicle is disarmed; ${to} is taken in its place`);
    return true;
  };
}
