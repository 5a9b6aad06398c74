import { common, minimal } from 'node-mavlink';
import { asapScheduler, map, merge, observeOn, Subject, timer } from 'rxjs';
import type { Link } from '../core/link/link';
import { build, Codec } from '../mavlink/codec';

/** Where the simulation's landing targets go when there is no autopilot: a disarmed ArduCopter that only beats, and answers TIMESYNC. */
export function standInCopter(system = 1): Promise<Link> {
  const codec = new Codec();
  const heartbeat = build(minimal.Heartbeat, {
    type: 2,
    autopilot: 3,
    baseMode: 0,
    systemStatus: 3,
    mavlinkVersion: 3,
  });
  const answers = new Subject<common.TimeSync>();
  const send = (bytes: Buffer): boolean => {
    for (const { message } of codec.push(bytes))
      if (message instanceof common.TimeSync)
        answers.next(build(common.TimeSync, { ts1: message.ts1, tc1: process.hrtime.bigint() }));
    return true;
  };
  const messages = merge(timer(0, 1000).pipe(map(() => heartbeat)), answers.pipe(observeOn(asapScheduler)));
  const received = messages.pipe(map((message) => codec.encode(message, system, 1)));
  return Promise.resolve({ received, byteTimeS: 0, send, close: () => Promise.resolve() });
}
