import { existsSync } from 'node:fs';
import { Document, isSeq, visit } from 'yaml';
import { UserError } from '../../../core/errors';
import { mountAngles } from '../../../core/geometry/frames';
import { radians } from '../../../core/geometry/vector';
import type { Input } from '../../../core/input';
import { arrayNamed, type MountedArray } from '../../../core/installation';
import { round } from '../../../core/statistics';
import { calibrateFrom } from '../../../tools/calibrate/calibrate';
import { FlightLog, MAX_LOGGED } from '../../../tools/calibrate/flight-log';
import { flightSamples, standingSamples, type Place } from '../../../tools/calibrate/samples';
import { isHeard, type PipelineSettings } from '../../chain/navigate';
import { offlineBearings } from '../../chain/offline';
import type { Settings } from '../../config/schema';
import { settingsOf, type Request } from '../../config/settings';
import { CALIBRATION_VERSION, type Calibration } from '../../files/calibration';
import { readRecordings } from '../../files/recordings';
import { logFormatAt, type AlignedLog } from '../../files/vehicle-logs';
import { prepare } from '../../offline/prepare';
import { pipelineOf, uncorrected } from '../../plan/geometry';
import { readingOf } from '../../plan/sources';
import { newOutputFile } from '../output-file';
import { notify, printAll, say } from '../terminal';
import { calibrateDock } from './calibrate-dock';
import { mountLines } from './calibrate-lines';

function parseRecording(text: string): { path: string; place?: Place } {
  const at = existsSync(text) ? -1 : text.lastIndexOf('@');
  if (at < 0) return { path: text };
  const [path, parts] = [text.slice(0, at), text.slice(at + 1).split(',')];
  const numbers = parts.map((part) => (part.trim() === '' ? NaN : Number(part)));
  const [a, b, c] = numbers;
  if (
    numbers.length > 3 ||
    !numbers.every(Number.isFinite) ||
    (numbers.length === 2 && Math.abs(b) > 90) ||
    (numbers.length === 3 && Math.hypot(a, b, c) === 0)
  ) {
    throw new UserError(
      `bad position in "${text}": expected FILE@AZIMUTH or FILE@AZIMUTH,ELEVATION in degrees, or FILE@X,Y,Z in metres from the array`,
    );
  }
  return {
    path,
    place:
      numbers.length === 3
        ? { offset: [a, b, c] }
        : { azimuth: radians(a), elevation: numbers.length === 2 ? radians(b) : undefined },
  };
}

/** Bearings in the array frame, with no calibration applied, and everything else that was recorded. */
async function read(
  path: string,
  settings: Settings,
  pipeline: PipelineSettings,
  mounted: MountedArray,
  logs: readonly AlignedLog[],
): Promise<FlightLog> {
  const log = new FlightLog();
  const isOurs = (input: Input): boolean =>
    isHeard(input) &&
    arrayNamed(pipeline.installation, (input.kind === 'frame' ? input.frame : input).array) === mounted;
  const frames = async function* (): AsyncGenerator<Input[]> {
    for await (const inputs of readRecordings([readingOf(settings, path)], notify, { logs })) {
      for (const input of inputs) log.addInput(input);
      if (log.isFull) {
        say(`${path}: only the first ${MAX_LOGGED} messages are used`);
        return;
      }
      yield inputs.filter(isOurs);
    }
  };
  const arrays = [{ ...mounted, latencyS: 0, channelOffsets: undefined }];
  const installation = { ...uncorrected(pipeline.installation), arrays };
  for await (const bearings of offlineBearings(frames(), { ...pipeline, installation })) {
    for (const bearing of bearings) log.addBearing(bearing);
  }
  return log;
}

export interface CalibrateFlags {
  readonly output: string;
  readonly dock?: boolean;
}

export async function calibrate(
  request: Request,
  given: readonly string[],
  { output, dock }: CalibrateFlags,
): Promise<void> {
  const isLog = await Promise.all(given.map(logFormatAt));
  const recordings = given.filter((_, n) => !isLog[n]).map(parseRecording);
  const paths = [...recordings.slice(0, 1).map(({ path }) => path), ...given.filter((_, n) => isLog[n])];
  const asked = await settingsOf(request, notify, paths);
  const { settings: found, logs } = await prepare(asked, notify);
  // The mount is what is to be found here, so only the pad's place is taken over.
  const settings = { ...asked, origin: found.origin };
  const pipeline = pipelineOf(settings);
  const { installation } = pipeline;
  const mounted = installation.arrays.find(
    ({ name }) => installation.arrays.length === 1 || name === settings.array_name,
  );
  if (!mounted) throw new UserError('there are several arrays; say which to calibrate with --array-name');
  const write = newOutputFile(output);
  const flown = recordings.some(({ place }) => !place);
  if (flown && recordings.length > 1)
    throw new UserError('give one flight, or recordings that each have the position of the tag after an @');
  if (dock && !flown) throw new UserError('--dock takes one recording of a drive, with no position after an @');

  const { calibration, lines } = dock
    ? calibrateDock(await read(recordings[0].path, settings, pipeline, mounted, logs), pipeline, mounted)
    : await calibrateMount(recordings, settings, pipeline, mounted, logs);
  const document = new Document(calibration);
  document.commentBefore = lines.map((line) => ` ${line}`).join('\n');
  visit(document, { Seq: (_, list) => void (list.flow = !list.items.some(isSeq)) });
  await write(document.toString({ flowCollectionPadding: false }));
  await printAll(`${[...lines, `wrote ${output}; use it with --calibration`].join('\n')}\n`);
}

async function calibrateMount(
  recordings: readonly ReturnType<typeof parseRecording>[],
  settings: Settings,
  pipeline: PipelineSettings,
  mounted: MountedArray,
  logs: readonly AlignedLog[],
): Promise<{ calibration: Calibration; lines: string[] }> {
  const { installation } = pipeline;
  const sets = [];
  for (const { path, place } of recordings) {
    const { heard, motion } = await read(path, settings, pipeline, mounted, logs);
    if (heard.length === 0) say(`${path} gives no bearings, and is left out; "bluebearing check" says why`);
    else
      sets.push(
        place
          ? standingSamples(heard, place, mounted)
          : flightSamples(heard, motion, {
              installation,
              mounted,
              origin: settings.origin,
              padNed: settings.pad_position_m,
            }),
      );
  }
  const result = calibrateFrom(sets, mounted.carrierFromArray, mounted.latencyS);

  const [heading, elevation, twist] = mountAngles(result.carrierFromArray).map((angle) => round(angle, 3));
  const calibration: Calibration = {
    version: CALIBRATION_VERSION,
    boresight: [heading, elevation],
    twist_deg: twist,
    latency_s: result.latency?.verdict === 'kept' ? round(result.latency.valueS, 4) : undefined,
    channel_offsets: Object.fromEntries(
      [...result.channelOffsets].map(([mhz, [x, y]]) => [mhz, [round(x, 5), round(y, 5)]]),
    ),
  };

  return { calibration, lines: mountLines(result, mounted, installation) };
}
