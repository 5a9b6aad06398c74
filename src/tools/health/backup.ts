import { fault } from '../../core/faults/fault';
import { Faults, UNTIL_CLEARED } from '../../core/faults/raised';
import { degrees, norm, radians, subtract, wrapAngle } from '../../core/geometry/vector';
import { partOf, type HealthPart } from '../../core/health-part';
import type { Notify } from '../../core/notice';
import type { Output } from '../../core/output';
import { round } from '../../core/statistics';
import type { Survey, BackupVerdict } from '../../core/survey';

/** Two surveys of a pad that has not moved differ by less. */
const SAME_LIE = radians(8);

function valuesOf({ padPlace, placeSigmaM, turn, tilt, windNed, compassError }: Survey): HealthPart['values'] {
  return {
    'pad latitude (°)': round(padPlace[0], 7),
    'pad longitude (°)': round(padPlace[1], 7),
    'place sigma (m)': round(placeSigmaM, 1),
    'turn (°)': round(degrees(turn), 0),
    'tilt (°)': round(degrees(norm(tilt)), 1),
    ...(compassError !== undefined && { 'compass error (°)': round(degrees(compassError), 0) }),
    ...(windNed && { 'wind (m/s)': round(norm(windNed), 1) }),
  };
}

function messageOf({ state, survey, unchecked }: BackupVerdict): string {
  const { text: meaning } = fault(`gnss-backup/${state}`);
  if (state !== 'ready' || !survey || !unchecked) return meaning;
  const apart = Math.hypot(wrapAngle(survey.turn - unchecked.turn), norm(subtract(survey.tilt, unchecked.tilt)));
  return `${meaning}. ${apart < SAME_LIE ? 'It lies as it did before' : 'It does not lie as it did before, and the new survey is used'}`;
}

/** Tells the verdict of the GNSS backup: as a part of the node's health, as a notice, and to the ground station. */
export function backupHealth(notify: Notify, tell: (level: 'info' | 'warn', text: string) => void): Output {
  let verdict: BackupVerdict = { state: 'needs-gnss' };
  let now = 0;
  const faults = new Faults(() => now, UNTIL_CLEARED);
  return {
    name: 'gnss-backup',
    take({ time, backup }) {
      if (!backup) return;
      now = time;
      verdict = backup;
      const found = fault(`gnss-backup/${backup.state}`);
      const isNews = !faults.has(found.id);
      if (!found.brief || !faults.holdOnly(found)) return;
      if (isNews || backup.failure) tell(found.level === 'ok' ? 'info' : 'warn', found.brief);
      if (isNews) notify(found.level === 'ok' ? 'backup-ready' : 'backup', messageOf(backup));
    },
    health() {
      const { state, survey } = verdict;
      const values = { verdict: state, ...(survey && valuesOf(survey)) };
      return partOf(this.name, state === 'ready' ? [] : [fault(`gnss-backup/${state}`)], values, messageOf(verdict));
    },
  };
}
