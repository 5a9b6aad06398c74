import type { Settings } from '../config/schema';
import { entriesOf, isRecording } from './sources';

/**
 * Only live measurements may steer. This names what the node has in their place, if any source is recorded or scripted.
 * What comes over a port, a socket or ROS is live, as is an autopilot's own simulator, and what a program gives (`isOwn`).
 */
export function pretenceOf(settings: Settings, isOwn: boolean): string | undefined {
  if (isOwn) return undefined;
  if (entriesOf(settings).length === 0) return 'a scripted simulation';
  return isRecording(settings) ? 'a recording' : undefined;
}
