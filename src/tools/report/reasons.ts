import { NO_FIX } from '../../core/faults/no-fix';
import { REJECTIONS } from '../../core/outcome';

const MEANINGS = new Map<string, string>(Object.entries({ ...REJECTIONS, ...NO_FIX }));

/** Of a reason for no bearing or no position. A later release's may be unknown here. */
export const meaningOf = (reason: string): string => MEANINGS.get(reason) ?? reason;

/** For the commonest of those whose meaning names no fix. */
const ADVICE = new Map<string, string>([
  [NO_FIX['no-height'], 'give the node a height: --mavlink, the topic height, or --height-m for a ground vehicle'],
  [NO_FIX['no-vehicle-attitude'], 'check that the attitude arrives at 20 Hz or more, from the autopilot or its topic'],
  [NO_FIX['unknown-tag'], 'add it to tags, or to vehicles'],
  [REJECTIONS['no-attitude'], 'give the node an attitude, with --mavlink or on the topic attitude'],
  [REJECTIONS['stale-attitude'], "check the attitude's rate, and that its stamps are of this computer's clock"],
  [REJECTIONS['heading-unclear'], 'correct the heading in boresight, or fly a few metres across the pad'],
  [REJECTIONS['outside-field-of-view'], "turn the array toward the vehicle's approach"],
  [REJECTIONS['no-signal'], 'bring the tag nearer, or raise its power'],
  [REJECTIONS['bad-crc'], 'bring the tag nearer, and move Wi-Fi antennas away from the array'],
  [REJECTIONS['poor-fit'], 'move the array away from metal and walls, and run "bluebearing check"'],
]);

/** The node's messages give the cause, then a semicolon, then the fix. */
export function causeAndFix(message: string): { cause: string; advice?: string } {
  const at = message.indexOf('; ');
  return at < 0
    ? { cause: message, advice: ADVICE.get(message) }
    : { cause: message.slice(0, at), advice: message.slice(at + 2) };
}
