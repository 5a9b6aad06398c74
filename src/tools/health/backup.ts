import { BACKUP_STATES, type BackupState } from '../../core/faults/backup-states';
import { degrees, norm, radians, subtract, wrapAngle } from '../../core/geometry/vector';
import type { HealthPart } from '../../core/health-part';
import type { Notify } from '../../core/notice';
import type { Output } from '../../core/output';
import { round } from '../../core/statistics';
import type { Survey, BackupVerdict } from '../../core/survey';
import type { Update } from '../../core/update';

/** Two surveys of a pad that has not moved differ by less. */
const SAME_LIE = radians(8);
/** A want is told once it has lasted so long. */
const SETTLED_S = 2;
/** The ground station may have missed a failure, or been off. */
const REMINDED_S = 15;

function valuesOf({ padPlace, placeSigmaM, turn, tilt, windNed }: Survey): HealthPart['values'] {
  return {
    'pad latitude (°)': round(padPlace[0], 7),
    'pad longitude (°)': round(padPlace[1], 7),
    'place sigma (m)': round(placeSigmaM, 1),
    'turn (°)': round(degrees(turn), 0),
    'tilt (°)': round(degrees(norm(tilt)), 1),
    ...(windNed && { 'wind (m/s)': round(norm(windNed), 1) }),
  };
}

function messageOf({ state, survey, unchecked }: BackupVerdict): string {
  const { meaning } = BACKUP_STATES[state];
  if (state !== 'ready' || !survey || !unchecked) return meaning;
  const apart = Math.hypot(wrapAngle(survey.turn - unchecked.turn), norm(subtract(survey.tilt, unchecked.tilt)));
  return `${meaning}. ${apart < SAME_LIE ? 'It lies as it did before' : 'It does not lie as it did before, and the new survey is used'}`;
}

/** Tells the verdict of the GNSS backup: as a part of the node's health, as a notice, and to the ground station. */
export class BackupWatch implements Output {
  readonly name = 'gnss-backup';
  private verdict: BackupVerdict = { state: 'needs-gnss' };
  private since?: number;
  private told?: { state: BackupState; time: number };

  constructor(
    private readonly notify: Notify,
    private readonly tell?: (level: 'info' | 'warn', text: string) => void,
  ) {}

  take({ time, backup }: Update): void {
    if (!backup) return;
    const { state, failure, survey } = backup;
    if (state !== this.verdict.state || this.since === undefined) this.since = time;
    this.verdict = backup;
    const { brief, level } = BACKUP_STATES[state];
    if (!brief || (!survey && state !== 'pad-moved' && Math.abs(time - this.since) < SETTLED_S)) return;
    const isNews = state !== this.told?.state;
    if (!isNews && !(failure && Math.abs(time - (this.told?.time ?? 0)) > REMINDED_S)) return;
    this.told = { state, time };
    this.tell?.(level === 'ok' ? 'info' : 'warn', brief);
    if (isNews) this.notify(level === 'ok' ? 'backup-ready' : 'backup', messageOf(backup));
  }

  health(): HealthPart {
    const { state, survey } = this.verdict;
    const { level } = BACKUP_STATES[state];
    const values = { verdict: state, ...(survey && valuesOf(survey)) };
    return { name: this.name, level, state: level === 'ok' ? 'ok' : state, message: messageOf(this.verdict), values };
  }
}
