import { fault } from '../../core/faults/fault';
import { causeAndFix } from '../../core/faults/words';
import { STARVED, type HealthPart } from '../../core/health-part';
import type { Proof } from '../../core/position';

/** What a pilot needs to know at a glance. */
export interface Verdict {
  readonly system?: number;
  readonly state: 'guiding' | 'proving' | 'not guiding';
  readonly why: string;
  readonly remedy?: string;
}

/** What has just been done for one vehicle. */
export interface Steering {
  readonly by?: 'targets' | 'dock' | 'position';
  readonly proof?: Proof;
  /** Why a position gave no target, or no pose. */
  readonly withheld?: string;
}

const GIVEN = {
  targets: 'landing targets are sent',
  dock: "the dock's pose is given",
  position: 'it flies by our position',
};
const PROOF: Record<Proof, string> = {
  proven: '',
  pending: ", while the vehicle's motion proves the bearings",
  believed: ', if the settings are right',
};
/** Nothing that goes wrong with these stops the guidance. */
const BYSTANDERS = ['page', 'recording', 'terminal', 'heading', 'survey', 'tf'];

/** `health` is in the order in which the data flows, so the first part in trouble is the cause. */
export function verdictOf(
  system: number | undefined,
  { by, proof, withheld }: Steering,
  health: readonly HealthPart[],
): Verdict {
  if (by)
    return { system, state: proof === 'pending' ? 'proving' : 'guiding', why: GIVEN[by] + (proof ? PROOF[proof] : '') };
  const troubled = health.filter(
    (part) =>
      (part.system ?? system) === system &&
      part.level !== 'ok' &&
      part.state !== STARVED &&
      !BYSTANDERS.includes(part.name),
  );
  const cause = troubled.find(({ level }) => level === 'error') ?? troubled.at(0);
  const idle = proof ? fault('page/nothing-to-steer') : fault('page/nobody');
  const { cause: why, advice: remedy } = causeAndFix(withheld ?? cause?.message ?? idle.text);
  return { system, state: 'not guiding', why, remedy };
}
