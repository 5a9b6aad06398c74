import { recordedFault } from '../../core/faults/fault';
import { causeAndFix } from '../../core/faults/words';
import type { Span } from './content';
import { VEHICLE_LANES } from './flight-log';
import { metres, spansOf, type Subject } from './subject';
import { duration } from './times';
import { LANES, type Landing, type VehicleLog } from './vehicle-log';

/** A state that is seen this soon after the report begins may have begun before it. */
const AT_START_S = 1.5;
/** A shorter trouble is left to the plots. */
const WORTH_TELLING_S = 2.5;
const MAX_EVENTS = 30;

interface Event {
  readonly time: number;
  readonly text: string;
}

/** Each span that differs from the one before it. */
const changesIn = (spans: readonly Span[]): Span[] => spans.filter(({ state }, n) => state !== spans[n - 1]?.state);

function withRemedy(message: string): string {
  const { cause, advice } = causeAndFix(message);
  return advice ? `${cause} (remedy: ${advice})` : cause;
}

function ofLanding({ time, missM, sigmaM }: Landing): Event {
  const sigma = sigmaM === undefined ? '' : `, with a sigma of ${metres(sigmaM)}`;
  return { time, text: `it came to rest ${metres(missM)} from the pad's centre${sigma}` };
}

function eventsOf(subject: Subject, vehicle: VehicleLog): Event[] {
  const changes = (lane: string): Span[] => changesIn(spansOf(subject, lane, vehicle));
  const told = (spans: Span[], words: (span: Span, n: number) => string | false): Event[] =>
    spans.flatMap((span, n) => {
      const text = words(span, n);
      return text ? { time: span.from, text } : [];
    });
  const isLasting = ({ from, to, level }: Span): boolean => level !== 'ok' && to - from >= WORTH_TELLING_S;
  const lasted = ({ from, to }: Span): string => duration(to - from);
  // With no odometry there is nothing to prove, and guidance goes on.
  const proofs = changesIn(spansOf(subject, LANES.proof, vehicle).filter(({ state }) => state !== 'believed'));
  return [
    ...told(changes(VEHICLE_LANES.armed), ({ state }, n) =>
      state === 'yes' ? 'the vehicle was armed' : n > 0 && 'the vehicle was disarmed',
    ),
    ...told(changes(VEHICLE_LANES.mode), ({ state }) => `its mode was ${state}`),
    ...told(proofs, ({ state }, n) =>
      state === 'proven'
        ? "the vehicle's motion had proved the bearings, so guidance was earned"
        : proofs[n - 1]?.state === 'proven' && 'that proof was lost',
    ),
    ...told(changes('heading'), ({ level, text }) => level !== 'ok' && withRemedy(text)),
    ...told(changes(LANES.backup), ({ state, text }) =>
      state === 'ready'
        ? 'the GNSS backup was ready'
        : state.startsWith('gnss-') && (recordedFault('gnss-backup', state)?.sentence ?? text),
    ),
    ...told(changes(VEHICLE_LANES.handedOver), ({ state }, n) =>
      state === 'yes'
        ? 'the autopilot was handed over to our position'
        : n > 0 && 'the autopilot was handed back to GNSS',
    ),
    ...(vehicle.counts.positions === 0
      ? []
      : told(
          [...spansOf(subject, LANES.position, vehicle)],
          (span) => isLasting(span) && `for ${lasted(span)}, the position was ${withRemedy(span.text)}`,
        )),
    ...vehicle.landings.map(ofLanding),
    ...subject.log.breaks.map((time) => ({ time, text: 'another run of the node began' })),
  ];
}

/** Each event that mattered, in order. */
export function timelineOf(subject: Subject, vehicle: VehicleLog): string[] {
  const { times, log } = subject;
  const lines = eventsOf(subject, vehicle)
    .sort((a, b) => a.time - b.time)
    .map(({ time, text }) => `${time - log.from < AT_START_S ? 'at the start' : `at ${times.of(time)}`}, ${text}`);
  const more = lines.length - MAX_EVENTS;
  return more > 0 ? lines.toSpliced(MAX_EVENTS / 2, more, `${more} more events are in the plots`) : lines;
}
