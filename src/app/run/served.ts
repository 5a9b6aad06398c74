import { map } from 'rxjs';
import type { Clock } from '../../core/clock';
import type { Source } from '../../core/input';
import type { Keeper } from '../../core/link/link';
import { about, type Notify } from '../../core/notice';
import type { Guidance } from '../../mavlink/guidance';
import type { Telemetry } from '../../mavlink/telemetry';
import type { Traffic } from '../../mavlink/traffic';
import { backupHealth } from '../../tools/health/backup';
import { headingHealth } from '../../tools/health/heading';
import { measurementHealth } from '../../tools/health/measurements';
import type { NavigatorOptions } from '../chain/navigator';
import type { Settings } from '../config/schema';
import { systemsOf } from '../plan/derive';
import type { Guide } from './output';
import type { joinVehicle, Ports } from './vehicle';

/** What the node has for one vehicle. With no `vehicles`, there is one of these, and it has no system ID. */
export interface Served {
  readonly system?: number;
  readonly telemetry?: Telemetry;
  readonly guidance?: Guidance;
  readonly source?: Source;
  /** They take this vehicle's updates alone. */
  readonly watches: readonly Guide[];
  readonly options: Pick<NavigatorOptions, 'saved' | 'mayChangeTag'>;
}

export interface Serving {
  /** What the node has in place of live measurements, if anything. */
  readonly pretence?: string;
  /** Of a fleet. */
  readonly traffic?: Traffic;
  /** With no autopilot, the simulation's targets go to a stand-in for each vehicle. */
  readonly standsIn: boolean;
  readonly guiding: () => boolean;
  readonly clock: Clock;
  readonly keeper: Keeper;
  /** The node's full name, if it has joined ROS. */
  readonly rosName?: string;
}

export async function serveVehicles(settings: Settings, serving: Serving, open?: Ports['open']): Promise<Served[]> {
  const mavlink = settings.mavlink !== undefined || serving.standsIn ? await import('./vehicle.js') : undefined;
  const ports = mavlink && new mavlink.Ports(settings, serving.keeper, open);
  const { traffic, standsIn } = serving;
  const isFlown = settings.mavlink !== undefined && !serving.pretence;
  const served: Served[] = [];
  for (const system of systemsOf(settings) ?? [undefined]) {
    const notify = system === undefined ? serving.keeper.notify : about(`vehicle ${system}`, serving.keeper.notify);
    const surveyFile =
      settings.gnss_backup && (isFlown || settings.survey_file)
        ? await (await import('../survey/file.js')).SurveyFile.open(settings, notify, system, serving.rosName)
        : undefined;
    const saved = surveyFile?.saved;
    const resumed = saved?.flight?.failure && { handedOver: surveyFile?.wasHandedOver ?? false };
    const joining = {
      ...serving,
      resumed,
      // The stand-in is no vehicle, and can be led nowhere.
      pretence: standsIn ? undefined : serving.pretence,
      padObjection: system === undefined ? undefined : () => traffic?.objectionTo(system),
    };
    const vehicle = ports && mavlink.joinVehicle(settings, ports.connectionTo(system, notify), joining, notify);
    if (vehicle && system !== undefined) traffic?.join(system, vehicle.guidance);
    if (surveyFile && vehicle && settings.mavlink) {
      surveyFile.isHandedOver = () => vehicle.guidance.isHandedOver;
      surveyFile.vehicleHeard = () => vehicle.telemetry.connection.vehicle?.system;
      surveyFile.onOtherFlight = () => vehicle.guidance.disownHandOver();
    }

    served.push({
      system,
      ...vehicle,
      source: vehicle && labelled(vehicle.source, system),
      watches: [...watchesOf(settings, vehicle?.guidance, serving.clock, notify), ...(surveyFile ? [surveyFile] : [])],
      options: { saved, mayChangeTag: tagChanger(vehicle, notify) },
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

function watchesOf(settings: Settings, guidance: Guidance | undefined, clock: Clock, notify: Notify): Guide[] {
  const onGround = settings.array_on === 'ground';
  const heading = {
    subject: onGround ? 'pad' : 'mount',
    configuredDeg: onGround ? (settings.pad_heading_deg ?? 0) : 0,
    awaitsSurvey: settings.gnss_backup,
    tell: (text: string) => guidance?.pilot.tell('warn', text),
  } as const;
  const watches: Guide[] = [measurementHealth(clock), headingHealth(heading, notify)];
  if (settings.gnss_backup) watches.push(backupHealth(notify, (level, text) => guidance?.pilot.tell(level, text)));
  return watches;
}

function tagChanger(
  vehicle: ReturnType<typeof joinVehicle> | undefined,
  notify: Notify,
): NavigatorOptions['mayChangeTag'] {
  return (from, to) => {
    if (vehicle?.telemetry.connection.vehicle?.armed !== false) return false;
    notify('tag-changed', `tag ${from} has gone quiet while the vehicle is disarmed; ${to} is taken in its place`);
    return true;
  };
}
