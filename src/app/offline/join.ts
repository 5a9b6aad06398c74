import { UNIX_S } from '../../core/clock';
import { UserError } from '../../core/errors';
import { subtract, type Vec3 } from '../../core/geometry/vector';
import type { Notify } from '../../core/notice';
import type { LogFile } from '../../logs/read';
import type { Aligned, Known } from '../../tools/align/align';
import { logTimeOf, radioTimeOf } from '../../tools/align/timing';
import { truthOfPlaces, type Truth } from '../../tools/score/truth';
import { installationOf } from '../config/installation';
import type { Settings } from '../config/schema';
import { isPipe } from '../files/recordings';
import type { AlignedLog } from '../files/vehicle-logs';
import { pipelineOf } from '../plan/geometry';
import { entriesOf, placeOf, readingOf } from '../plan/sources';
import { clockWords, findingsOf, givenPadOf, hasMount } from './findings';
import type { Prepared } from './prepared';
import { surveyRadio, type RadioSide } from './radio-side';
import { truthGiven, type TruthGiven } from './truth-given';
import { surveyLog, type VehicleSide } from './vehicle-side';

/** A log is read from so long before the first report, and until so long after the last. */
const MARGIN_S = 3;

/** A vehicle's side, on the radio's clock. */
interface Joined extends VehicleSide {
  readonly name: string;
  readonly aligned: Aligned;
}

const dateOf = (unixS: number): string => new Date(1000 * unixS).toISOString().slice(0, 19).replace('T', ' ');

function spanOf({ from, to }: { from: number; to: number }): string {
  return from > UNIX_S ? `${dateOf(from)} to ${dateOf(to)} UTC` : `${from.toFixed(0)} to ${to.toFixed(0)} s`;
}

async function join(
  name: string,
  side: VehicleSide,
  radio: RadioSide,
  settings: Settings,
  clock?: Known['clock'],
): Promise<Joined> {
  const installation = installationOf(settings);
  if (installation.arrayOn === 'vehicle' && side.motion.attitudes.length === 0)
    throw new UserError(`${name} has no attitude, which an array on the vehicle needs`);
  // The fit needs mathjs, which is slow to load.
  const { align } = await import('../../tools/align/align.js');
  const known = { clock, padNed: givenPadOf(settings, side.motion), hasMount: hasMount(settings) };
  let aligned: Aligned;
  try {
    aligned = align({ ...radio, motion: side.motion, installation }, known);
  } catch (error) {
    throw error instanceof UserError ? new UserError(`${name}: ${error.message}`) : error;
  }
  const [from, to] = [side.from, side.to].map((logS) => radioTimeOf(aligned.timing, logS));
  if (from > radio.to || to < radio.from)
    throw new UserError(
      `${name} covers ${spanOf({ from, to })}, and the radio's log ${spanOf(radio)}, so they seem to be of two different flights; if not, give --clock-offset-s`,
    );
  return { ...side, name, aligned };
}

async function joinFile(
  file: LogFile,
  radio: RadioSide,
  settings: Settings,
  notify: Notify,
  offsetS?: number,
): Promise<Joined> {
  const side = await surveyLog(file, radio.from > UNIX_S);
  const areUtc = side.isUtc && radio.from > UNIX_S;
  const utc = areUtc ? ({ offsetS: 0, by: 'utc' } as const) : undefined;
  const joined = await join(file.path, side, radio, settings, offsetS === undefined ? utc : { offsetS, by: 'given' });
  notify('aligned', `${file.path}: ${clockWords(joined.aligned, areUtc)}`);
  return joined;
}

/** The GNSS that a recording holds itself is on its own clock. */
function joinOwn(radio: RadioSide, settings: Settings): Promise<Joined> {
  const side = { ...radio, timeOf: (time: number): number => time, isUtc: false, fixLagS: 0 };
  return join('the recording', side, radio, settings, { offsetS: 0, by: 'given' });
}

function logOf(
  file: LogFile,
  joined: Joined,
  radio: RadioSide,
  settings: Settings,
  withholdsGnss: boolean,
): AlignedLog {
  const { motion, timeOf, fixLagS, aligned } = joined;
  // The autopilot's own height may rest on GNSS. A table has only the one.
  const height = withholdsGnss && file.format !== 'table' ? 'barometer' : 'altitude';
  const zeroM = motion.zeroOf(motion[height]);
  const padNed = aligned.fit?.padNed;
  const isFitted = padNed && zeroM !== undefined && !settings.origin && settings.pad_altitude_m === 0;
  const use = {
    timeOf: (logS: number): number => radioTimeOf(aligned.timing, timeOf(logS)),
    fixLagS,
    withholdsGnss,
    height,
    heightSource: settings.height_source,
    padAltitudeM: isFitted ? zeroM - padNed[2] : settings.pad_altitude_m,
    hasAirspeed: motion.hasAirspeed,
  } as const;
  return { file, use, from: radio.from - MARGIN_S, to: radio.to + MARGIN_S };
}

function truthOf(given: TruthGiven, settings: Settings, track?: Joined, vehicle?: Joined): Truth {
  if (given.kind === 'angles') return given.truth;
  const attitudeAt = (time: number): ReturnType<Joined['motion']['attitudeAt']> =>
    vehicle?.motion.attitudeAt(logTimeOf(vehicle.aligned.timing, time));
  if (given.kind === 'places') return truthOfPlaces(installationOf(settings), given.placeAt, attitudeAt);
  if (!track?.motion.origin)
    throw new UserError(`--truth needs GNSS, and ${track?.name ?? 'the recording'} has no fix; give a log that has`);
  const padNed = givenPadOf(settings, track.motion);
  if (!padNed)
    throw new UserError(`${track.name}: the pad's place cannot be found: ${track.aligned.why ?? ''}; give --origin`);
  const placeAt = (time: number): Vec3 | undefined => {
    const place = track.motion.placeAt(logTimeOf(track.aligned.timing, time));
    return place && subtract(place, padNed);
  };
  return truthOfPlaces(installationOf(settings), placeAt, attitudeAt);
}

function radioOf(settings: Settings): Promise<RadioSide> {
  const entries = entriesOf(settings);
  const unfit = entries.find((entry) => placeOf(entry, settings).kind !== 'file' || isPipe(entry.source));
  if (unfit)
    throw new UserError(
      `with a vehicle's log, the radio's is read twice, so it must be a file, and not ${unfit.source}`,
    );
  if (settings.vehicles || settings.deck !== undefined || settings.gnss_backup)
    throw new UserError("a vehicle's log, or GNSS as the truth, is not for a fleet, a moving deck or the GNSS backup");
  return surveyRadio(
    entries.map((entry) => readingOf(settings, entry)),
    pipelineOf(settings),
  );
}

/** Puts a vehicle's log and a truth on the radio's clock, and finds the pad by them. */
export async function joined(
  given: Settings,
  file: LogFile | undefined,
  named: string | undefined,
  notify: Notify,
): Promise<Prepared> {
  const truth = named === undefined ? undefined : await truthGiven(named);
  if (!file && truth && truth.kind !== 'gnss' && truth.kind !== 'track')
    return { settings: given, logs: [], truth: truthOf(truth, given), fitted: [] };

  const radio = await radioOf(given);
  if (radio.from > radio.to) throw new UserError("the radio's log has no reports from the tags asked for; check --tag");
  const vehicle = file ? await joinFile(file, radio, given, notify, given.clock_offset_s) : await joinOwn(radio, given);
  const offsetS = file ? undefined : given.clock_offset_s;
  const track = truth?.kind === 'track' ? await joinFile(truth.file, radio, given, notify, offsetS) : vehicle;
  const { fit, why, by } = track.aligned;
  const findings = fit ? findingsOf(given, track.motion, fit) : [];
  for (const { name, words } of findings) notify('aligned', `${name}, from the motion: ${words}`);
  if (why && !(given.origin && hasMount(given)))
    notify('aligned', `the pad is taken to be as the settings have it: ${why}`);
  const settings = Object.assign({}, given, ...findings.map((each) => each.settings)) as Settings;

  const withholdsGnss = truth?.kind === 'gnss' || (truth?.kind === 'track' && truth.file.path === file?.path);
  const logs = file ? [logOf(file, vehicle, radio, given, withholdsGnss)] : [];
  const hasFittedHeight = logs.some(({ use }) => use.padAltitudeM !== given.pad_altitude_m);
  const fitted = [
    ...(by === 'motion' ? ["the clocks' offset and drift"] : []),
    ...findings.map(({ name }) => name),
    ...(hasFittedHeight ? ["the pad's height above home"] : []),
  ];
  const isTrack = truth?.kind === 'gnss' || truth?.kind === 'track';
  return {
    settings,
    logs,
    withholdsGnss,
    truth: truth && truthOf(truth, settings, track, vehicle),
    fitted: isTrack ? fitted : [],
  };
}
