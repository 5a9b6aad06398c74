import { concatAll, filter, from, takeUntil, takeWhile } from 'rxjs';
import { fault } from '../../../core/faults/fault';
import { degrees, radians, wrapAngle } from '../../../core/geometry/vector';
import { arrayNamed } from '../../../core/installation';
import { pathOf, type Report } from '../../../core/measurement';
import { tagLabel } from '../../../tools/check/diagnosis';
import { MOVES, OrientationFinder, type Orientation } from '../../../tools/check/orientation';
import { estimateBearings } from '../../chain/navigate';
import type { Settings } from '../../config/schema';
import { readRecording } from '../../files/recordings';
import { pipelineOf, uncorrected } from '../../plan/geometry';
import { type SourceEntry, readingOf } from '../../plan/sources';
import { untilStopped } from '../signals';
import { notify, say } from '../terminal';
import type { Checked } from './check-source';
import { liveReceiver } from './listen';

const PATIENCE_S = 180;

const flagsOf = ({ mirrored, twistDeg }: Orientation): string =>
  `--twist-deg ${twistDeg} ${mirrored ? '--mirrored' : '--no-mirrored'}`;

/** Sets what the moves showed against what the settings say of the array that heard them. */
function verdictOn(found: Orientation, { array }: Report, settings: Settings): Checked {
  const { name, mirrored = false } = arrayNamed(pipelineOf(settings).installation, array) ?? {};
  const twistDeg = settings.arrays?.find((entry) => entry.name === name)?.twist_deg ?? settings.twist_deg;
  const edge = { 0: 'top', 90: 'right', 180: 'bottom', [-90]: 'left' }[found.twistDeg] ?? '';
  const rows = [
    ['top edge', `the receiver's own is at your ${edge}, seen from behind`],
    ['handedness', found.mirrored ? 'mirrored' : 'as expected'],
    ['settings', flagsOf(found)],
  ] as const;
  const agrees = mirrored === found.mirrored && Math.abs(degrees(wrapAngle(radians(twistDeg - found.twistDeg)))) < 45;
  return { rows, findings: agrees ? [] : [fault('check/wrong-orientation', { flags: flagsOf(found) })] };
}

/** Leads the user through moving the tag. It follows the first tag and array that it hears, or the array of `array_name`. */
export async function checkOrientation(entry: SourceEntry, settings: Settings): Promise<Checked> {
  const pipeline = pipelineOf(settings);
  const { installation } = pipeline;
  const chosen = installation.arrays.find(({ name }) => name === settings.array_name);
  const receiver = liveReceiver(entry, settings, notify);
  const inputs = receiver?.inputs ?? from(readRecording(readingOf(settings, entry), notify)).pipe(concatAll());
  const finder = new OrientationFinder();
  let followed: Report | undefined;
  const ask = (): void => say(`${finder.done + 1} of ${MOVES.length}: ${MOVES[finder.done]}`);

  ask();
  await inputs
    .pipe(
      estimateBearings({ ...pipeline, installation: uncorrected(installation) }),
      filter((bearing) => bearing.status === 'ok'),
      filter(({ frame }) => !chosen || arrayNamed(installation, frame.array) === chosen),
      takeWhile(() => !finder.result),
      takeUntil(from(untilStopped(settings.duration_s ?? PATIENCE_S))),
    )
    .forEach(({ frame, losArray }) => {
      if (!followed) say(`following the tag ${tagLabel(frame)}${frame.array ? ` at ${frame.array}` : ''}`);
      followed ??= frame;
      const before = finder.done;
      if (pathOf(frame) === pathOf(followed)) finder.see(frame.time, losArray);
      if (finder.done > before && !finder.result) ask();
    });
  await receiver?.closed();

  if (finder.result && followed) return verdictOn(finder.result, followed, settings);
  const why = followed ? fault('check/move-unseen', { step: finder.done + 1 }) : fault('check/nothing-to-orient');
  return { rows: [], findings: [why] };
}
