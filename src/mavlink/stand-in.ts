import { minimal } from 'node-mavlink';
import { map, timer } from 'rxjs';
import type { Link } from '../link/link';
import { build, Codec } from './codec';

/** Where the simulation's landing targets go when there is no autopilot: a link with a disarmed ArduCopter's heartbeat. */
export function standInCopter(): Promise<Link> {
  const codec = new Codec();
  const heartbeat = build(minimal.Heartbeat, {
    type: 2,
    autopilot: 3,
    baseMode: 0,
    systemStatus: 3,
    mavlinkVersion: 3,
  });
  const received = timer(0, 1000).pipe(map(() => codec.encode(heartbeat, 1, 1)));
  return Promise.resolve({ received, byteTimeS: 0, send: () => true, close: () => Promise.resolve() });
}
