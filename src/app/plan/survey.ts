import { createHash } from 'node:crypto';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { installationOf, loaded } from '../config/installation';
import type { Settings } from '../config/schema';
import type { SurveyPlan } from '../run/plan';
import { linksOf } from './autopilots';
import { entriesOf, placeOf, type SourceEntry } from './sources';

const DIGITS = 12;

/** Where a receiver is reached, less how one logs in to it. Undefined for a source that names no receiver. */
function addressOf(entry: SourceEntry, settings: Settings): unknown {
  const place = placeOf(entry, settings);
  if (place.kind === 'broker') return [place.broker.host, place.broker.port, place.broker.topic];
  if (place.kind === 'link') return place.address.kind === 'serial' ? place.address.path : place.address;
  return place.kind === 'file' ? entry.source : undefined;
}

/**
 * Tells one pad's receiver from another's, by what is known before anything is heard: where it is reached, how it is
 * set up, and whom it is to follow. It is a digest, so it shows no path or host, and can be part of a file's name.
 */
function receiverKeyOf(settings: Settings, system?: number, rosName?: string): string {
  const { tag, vehicles, mavlink_system, pad_position_m } = settings;
  const entries = entriesOf(settings);
  const addresses = entries.map((entry) => addressOf(entry, settings));
  // A topic, a simulator or a program has no address, so only the node's other ties tell two of those apart.
  const isNamed = addresses.length > 0 && !addresses.includes(undefined);
  const ties = isNamed ? [] : [rosName, rosName && process.env.ROS_DOMAIN_ID, linksOf(settings)];
  const { arrays, tags } = installationOf(settings);
  const mounts = arrays.map(({ name, id, position, carrierFromArray }) => [name, id, position, carrierFromArray]);
  // With SITL, the origin only tells the simulated radio where to be.
  const origin = entries.some(({ source }) => source === 'sitl') ? undefined : settings.origin;
  const pad = [origin, pad_position_m, settings.sim_turn_deg, settings.sim_tilt_deg, settings.sim_boresight];
  const followed = system === undefined ? [tag, [...tags.keys()], mavlink_system] : vehicles?.[system];
  const described = JSON.stringify([addresses, ties, mounts, pad, followed]);
  return createHash('sha256').update(described).digest('hex').slice(0, DIGITS);
}

/** `rosName` is the node's full name, if it has joined ROS. */
export function surveyOf(settings: Settings, system?: number, rosName?: string): SurveyPlan {
  const { STATE_DIRECTORY: ofService, XDG_STATE_HOME: ofUser = join(homedir(), '.local/state') } = process.env;
  const folder = ofService ?? join(ofUser, 'bluebearing');
  // Each of a fleet's vehicles has its own drag, and its own flight to resume.
  const ofVehicle = (path: string): string =>
    system === undefined ? path : path.replace(/(\.ya?ml)?$/, `-${system}$1`);
  const receiverKey = receiverKeyOf(settings, system, rosName);
  const isNamed = settings.survey_file !== undefined;
  return {
    path: ofVehicle(settings.survey_file ?? join(folder, `survey-${receiverKey}.yaml`)),
    isNamed,
    unkeyedPath: isNamed ? undefined : ofVehicle(join(folder, 'survey.yaml')),
    receiverKey,
    hasListedTags: settings.tags !== undefined,
    carrierFromArray: installationOf(settings).arrays[0].carrierFromArray,
    calibration: loaded(settings.arrays?.[0].calibration ?? settings.calibration),
  };
}
