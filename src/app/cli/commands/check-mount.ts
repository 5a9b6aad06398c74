import { fault, type Fault } from '../../../core/faults/fault';
import type { FlightLog } from '../../../tools/calibrate/flight-log';
import type { MountVerdict } from '../../../tools/calibrate/mount-verdict';
import {
  errorWords,
  flagsOf,
  headingWords,
  tiltWords,
  turnWords,
  withSigma,
} from '../../../tools/calibrate/mount-words';
import type { Row } from '../../../tools/check/readings';
import { installationOf } from '../../config/installation';
import type { Settings } from '../../config/schema';
import { pipelineOf } from '../../plan/geometry';

export interface MountCheck {
  /** One for each array, or none if the recording has no GNSS. */
  readonly verdicts: readonly MountVerdict[];
  readonly rows: readonly Row[];
  readonly findings: readonly Fault[];
}

function summaryOf(verdict: MountVerdict): string {
  if (verdict.status === 'unknown') return `not judged: ${verdict.why}`;
  if (verdict.status === 'mirrored') return 'mirrored';
  if (verdict.status !== 'right') return 'contradicts GNSS';
  return `agrees with GNSS: ${errorWords(verdict.error)}`;
}

function findingOf(verdict: MountVerdict, settings: Settings): Fault | undefined {
  if (verdict.status === 'right' || verdict.status === 'unknown') return undefined;
  if (verdict.status === 'mirrored') return fault('check/mirrored-mount');

  const { array, error, isTurned, isTilted } = verdict;
  const { calibration } = settings.arrays?.find(({ name }) => name === array) ?? settings;
  const turned = isTurned ? [turnWords(error.turn)] : [];
  const tilted = isTilted ? [`tilted ${withSigma(error.tilt)}`] : [];
  const believer = calibration ? 'the calibration has' : 'the settings have';
  const command = `"bluebearing calibrate${settings.arrays ? ` --array-name ${array}` : ''}"`;
  const seen = { error: [...turned, ...tilted].join(' and '), believer, command };
  if (verdict.status === 'doubtful') return fault('check/mount-in-doubt', seen);

  const installation = installationOf(settings);
  const truth = {
    ...seen,
    heading: headingWords(error.found, installation),
    tilt: tiltWords(error.found, installation),
  };
  const flagsWillDo = !calibration && !settings.arrays && (error.found.faces === 'out' || !isTilted);
  return flagsWillDo
    ? fault('check/wrong-boresight', { ...truth, flags: flagsOf(error.found) })
    : fault('check/wrong-mount', truth);
}

/** Is the mount wrong, and by how much? `log` holds bearings that were made with these settings. */
export async function checkMounts(log: FlightLog, settings: Settings): Promise<MountCheck> {
  if (!log.motion.some(({ kind }) => kind === 'gnss')) return { verdicts: [], rows: [], findings: [] };
  // The fit's linear algebra takes over a second to load.
  const { judgeMounts } = await import('../../../tools/calibrate/mount-verdict.js');
  const { installation, owners } = pipelineOf(settings);
  const verdicts = judgeMounts(log, { installation, owners, origin: settings.origin, padNed: settings.pad_position_m });
  const named = ({ array }: MountVerdict, text: string): string => (verdicts.length > 1 ? `${array}: ${text}` : text);
  return {
    verdicts,
    rows: verdicts.map((verdict) => ['mount', named(verdict, summaryOf(verdict))]),
    findings: verdicts.flatMap((verdict): Fault[] => {
      const finding = findingOf(verdict, settings);
      return finding ? [{ ...finding, text: named(verdict, finding.text) }] : [];
    }),
  };
}
