import { percent } from '../../core/faults/fault';
import { azimuthOf, elevationOf } from '../../core/geometry/frames';
import { degrees, radians } from '../../core/geometry/vector';
import { median } from '../../core/statistics';
import { VEHICLE_LANES } from './flight-log';
import { counted, metres, nameOf, sentence, spansOf, vehiclesOf, whereabouts, type Subject } from './subject';
import { duration } from './times';
import { timelineOf } from './timeline';
import type { VehicleLog } from './vehicle-log';

const MAX_LISTED = 8;
/** A standing tag's bearings scatter by up to this, over the channels. */
const STANDING_SPREAD = radians(20);

const listed = (items: readonly string[]): string =>
  items.slice(0, MAX_LISTED).join(', ') + (items.length > MAX_LISTED ? `, and ${items.length - MAX_LISTED} more` : '');

/** The median, from the air to the autopilot. */
export function latencyOf(vehicle: VehicleLog): number | undefined {
  const table = vehicle.tableOf('latency', 'latency');
  return table && median(table.columns[1]) / 1000;
}

function ofRecording({ log, times, isReplayed, showsPlace }: Subject): string[] {
  const { from, to, settings } = log;
  const span = `from ${times.of(from)} to ${times.of(to)}${times.day ? `, beginning on ${times.day}` : ''}`;
  const software = settings?.software ? `. It was recorded by bluebearing ${settings.software}` : '';
  const place = showsPlace ? [...log.vehicles.values()].find((each) => each.place)?.place : undefined;
  const isSimulated = settings?.all && (settings.all.source ?? settings.all.sources) === undefined;
  return [
    `this report covers ${duration(to - from)}, ${span}${software}`,
    isSimulated && 'no source is named in the settings, so it is the simulation, or a program gave the inputs',
    place && `GNSS first put the vehicle at latitude ${place[0].toFixed(6)}°, longitude ${place[1].toFixed(6)}°`,
    isReplayed &&
      'the recording does not say what became of each report, so the bearings and positions here were worked out again, and may differ from those of the day',
    log.settingsChanged && 'the settings changed during it; those listed below are the last',
    log.clockStepS !== 0 &&
      `the computer's clock was changed by ${log.clockStepS} s while the node ran; add that to the times here to get its time of day`,
  ].filter((line) => typeof line === 'string');
}

function ofReports({ counts, tags }: VehicleLog): string {
  const { reports, bearings, positions } = counts;
  if (reports === 0) return 'no report was received';
  const from = tags.size > 0 ? ` from ${listed([...tags.keys()])}` : '';
  return `${counted(reports, 'report')} came${from}; ${percent(bearings / reports)} gave a bearing, and ${percent(positions / reports)} a position`;
}

/** Of a capture that gives no position. */
function ofBearing({ counts, spread, direction, tags }: VehicleLog): string[] {
  if (counts.bearings === 0 || counts.positions > 0 || tags.size > 1 || spread > STANDING_SPREAD) return [];
  const [azimuth, elevation, scatter] = [azimuthOf(direction), elevationOf(direction), spread].map((angle) =>
    degrees(angle).toFixed(1),
  );
  return [
    `the tag stayed at an azimuth of ${azimuth}° and an elevation of ${elevation}°, with a scatter of ${scatter}°, for the boresight in the settings below`,
  ];
}

function ofArming(subject: Subject, vehicle: VehicleLog): string[] {
  const armed = spansOf(subject, VEHICLE_LANES.armed, vehicle);
  if (armed.at(-1)?.state === 'yes') return ['the vehicle was still armed when it was last heard'];
  return armed.length > 0 && armed.every(({ state }) => state === 'no') ? ['the vehicle was never armed'] : [];
}

function ofTargets({ log }: Subject, vehicle: VehicleLog): string {
  const { sent, withheld } = vehicle.targets;
  const latencyS = latencyOf(vehicle);
  if (sent > 0) {
    const after =
      latencyS === undefined ? '' : `, each about ${(1000 * latencyS).toFixed(0)} ms after the tag's packet`;
    const lag = vehicle.lagS === undefined ? '' : `; PLND_LAG was ${vehicle.lagS} s`;
    return `${counted(sent, 'landing target')} went to the autopilot${after}${lag}`;
  }
  const all = log.settings?.all;
  if (all?.landing_target === false) return 'no landing target was sent, because the setting landing_target was off';
  const hasNoLink = all && all.mavlink === undefined && withheld.size === 0;
  return `no landing target was sent${hasNoLink ? ', because the setting mavlink named no autopilot' : ''}`;
}

function ofVehicle(subject: Subject, vehicle: VehicleLog): string[] {
  const { lastFix, furthestM } = vehicle;
  const ending =
    lastFix &&
    `the furthest position was ${metres(furthestM)} from the pad. The last, at ${subject.times.of(lastFix.time)}, was ${whereabouts(lastFix.positionNed)}`;
  return [
    ...ofBearing(vehicle),
    ...timelineOf(subject, vehicle),
    ...ofArming(subject, vehicle),
    ...(ending ? [ending] : []),
    ofReports(vehicle),
    ofTargets(subject, vehicle),
  ];
}

/** What happened, in plain sentences. */
export function storyOf(subject: Subject): string[] {
  return [
    ...vehiclesOf(subject).flatMap((vehicle) =>
      ofVehicle(subject, vehicle).map((line) => sentence(line, nameOf(subject, vehicle))),
    ),
    ...ofRecording(subject).map((line) => sentence(line)),
  ];
}
