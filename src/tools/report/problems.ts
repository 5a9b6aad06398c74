import { antennaName } from '../../aoa/iq/faults/array';
import { fault, percent, recordedFault, type Fault } from '../../core/faults/fault';
import { lagAdvice } from '../../core/faults/lag';
import { causeAndFix } from '../../core/faults/words';
import { radians } from '../../core/geometry/vector';
import { STARVED } from '../../core/health-part';
import { isOnlyWatched } from '../../core/messages/trace';
import { groupBy, sum } from '../../core/statistics';
import { sampleFigures } from '../check/diagnosis';
import type { Problem } from './content';
import { VEHICLE_LANES } from './flight-log';
import type { Loss } from './losses';
import { meaningOf } from './reasons';
import { latencyOf } from './story';
import { counted, nameOf, sentence, spansOf, vehiclesOf, whereabouts, type Subject } from './subject';
import { duration } from './times';
import { LANES, type VehicleLog } from './vehicle-log';

/** Less than these does no harm, or may be the estimator's own error. */
const WORTH_TELLING = { turnDeg: 5, biasM: 1, rejectedShare: 0.1, gatedShare: 0.1, gated: 5, troubleS: 2.5 };
/** Reflections have faded a healthy antenna by 9.5 dB for a tag that stood still. They even out as it moves. */
const WEAK_DB = { standing: -10, moving: -5 };
const MOVING_SPREAD = radians(10);
/** A hand-over is seen in the next second's health. */
const HAND_OVER_WITHIN_S = 2;
const MAX_OF_A_KIND = 5;
const MAX_PROBLEMS = 100;

type Finder = (vehicle: VehicleLog, subject: Subject) => Problem[];

const problemOf = ({ level, sentence: text, remedy }: Fault): Problem => ({
  level: level === 'error' ? level : 'warn',
  text,
  advice: remedy,
});

const heading: Finder = ({ turns }, { isArrayOnGround, times }) =>
  turns
    .filter(({ deg, sigmaDeg }) => Math.abs(deg) >= Math.max(WORTH_TELLING.turnDeg, 3 * sigmaDeg))
    .slice(-MAX_OF_A_KIND)
    .map(({ from, deg, sigmaDeg }) => {
      const [turn, way] = [Math.round(deg), deg > 0 ? 'clockwise' : 'anticlockwise'];
      const carrier = isArrayOnGround ? 'pad' : 'array on the vehicle';
      const found = problemOf(
        fault('flight/turned', { carrier, size: Math.abs(turn), sigma: Math.ceil(sigmaDeg), way, turn }),
      );
      return turns.length > 1 ? { ...found, text: `from ${times.of(from)}, ${found.text}` } : found;
    });

const barometer: Finder = ({ altitudeBias }) => {
  const { metres: biasM = 0, sigmaM = 0 } = altitudeBias ?? {};
  if (Math.abs(biasM) < Math.max(WORTH_TELLING.biasM, 3 * sigmaM)) return [];
  const [size, sigma, bias] = [Math.abs(biasM), sigmaM, biasM].map((metres) => metres.toFixed(1));
  return [problemOf(fault('flight/altitude-bias', { size, sigma, bias, way: biasM > 0 ? 'high' : 'low' }))];
};

function lossProblem({ from, to, positionNed, reason, isFinal }: Loss, { times }: Subject): Problem {
  const length = isFinal ? `and not found in the ${duration(to - from)} that remained` : `for ${duration(to - from)}`;
  const where = positionNed ? `, when the vehicle was ${whereabouts(positionNed)}` : '';
  const { cause, advice } = causeAndFix(reason ? meaningOf(reason) : 'no report came');
  const was = reason ? 'was heard, but its bearing was' : 'was';
  const lost = fault('flight/tag-lost', { was, when: `at ${times.of(from)} ${length}${where}`, why: cause });
  return { ...problemOf(lost), advice: advice ?? lost.remedy };
}

const losses: Finder = ({ losses: { count, longest } }, subject) => {
  const told = longest.toSorted((a, b) => a.from - b.from).map((loss) => lossProblem(loss, subject));
  const more = count - longest.length;
  return more > 0
    ? [...told, { level: 'warn', text: `the tag was lost more briefly ${counted(more, 'more time')}` }]
    : told;
};

const handOvers: Finder = (vehicle, subject) => {
  const { times } = subject;
  const verdicts = spansOf(subject, LANES.backup, vehicle);
  const failures = verdicts.filter(({ state }) =>
    /^gnss-(lost|jammed|frozen|wrong|disputed)$|^no-position$|^pad-moved$/.test(state),
  );
  const switches = spansOf(subject, VEHICLE_LANES.handedOver, vehicle);
  return failures.slice(0, MAX_OF_A_KIND).map(({ from, to, state, level, text }): Problem => {
    const happened = `at ${times.of(from)}, and for ${duration(to - from)}, the GNSS backup said "${text}" (${state})`;
    if (!state.startsWith('gnss-')) return { level: level === 'error' ? 'error' : 'warn', text: happened };
    const handed = switches.find(
      (span) => span.state === 'yes' && span.to > from && span.from < to + HAND_OVER_WITHIN_S,
    );
    const effect = handed
      ? `. Because of that, the autopilot was handed over to our position at ${times.of(handed.from)}, for ${duration(handed.to - handed.from)}`
      : switches.length > 0 && '. The autopilot was not handed over';
    const advice = recordedFault('gnss-backup', state)?.remedy;
    return { level: 'warn', text: happened + (effect || ''), advice };
  });
};

const latency: Finder = (vehicle) => {
  const { lagS } = vehicle;
  const latencyS = latencyOf(vehicle);
  if (lagS === undefined || latencyS === undefined) return [];
  const how = lagAdvice(lagS, latencyS);
  return how ? [problemOf(fault('flight/wrong-lag', { lag: lagS, how }))] : [];
};

const withheld: Finder = ({ targets }, { times }) =>
  [...targets.withheld.values()]
    .filter(({ from, to }) => targets.sent === 0 || to - from >= 1)
    .filter(({ count }) => count === 0 || count >= 0.02 * targets.sent)
    .sort((a, b) => b.count - a.count)
    .slice(0, MAX_OF_A_KIND)
    .map(({ reason, from, to, count }) => {
      const { cause, advice } = causeAndFix(reason);
      const text = `${count > 0 ? count.toLocaleString('en') : 'some'} landing targets were withheld between ${times.of(from)} and ${times.of(to)}, because ${cause}`;
      return { level: targets.sent === 0 ? 'error' : 'warn', text, advice };
    });

const rejections: Finder = ({ rejected, counts, targets }, { times, log }) =>
  [...rejected]
    // A receiver's own capture has no vehicle in it to give a height.
    .filter(([reason]) => reason !== 'no-height' || log.settings !== undefined)
    // Short reports come mixed with whole ones even from a healthy receiver.
    .filter(([reason]) => reason !== 'short' || (counts.bearings === 0 && [...rejected].length === 1))
    .filter(
      ([reason, { count }]) =>
        count >= WORTH_TELLING.rejectedShare * counts.reports && !targets.withheld.has(meaningOf(reason)),
    )
    .map(([reason, { count, from, text, hasBearing }]) => {
      const { cause, advice } = causeAndFix(text);
      const share = percent(count / counts.reports);
      return {
        level: (hasBearing ? counts.positions : counts.bearings) === 0 ? 'error' : 'warn',
        text: `${share} of reports, from ${times.of(from)} on, gave no ${hasBearing ? 'position' : 'bearing'} (${reason}): ${cause}`,
        advice,
      };
    });

const gates: Finder = (vehicle) =>
  [...vehicle.gates]
    .filter(([, { count, gated }]) => gated >= Math.max(WORTH_TELLING.gated, WORTH_TELLING.gatedShare * count))
    .map(([source, { kind, count, gated }]) =>
      isOnlyWatched(kind)
        ? fault('flight/jumps', { samples: counted(gated, 'sample'), source })
        : fault('flight/disagreement', { share: percent(gated / count), source }),
    )
    .map(problemOf);

function weakAntennas({ log, array }: Subject): Problem[] {
  const hasMoved = [...log.vehicles.values()].some(({ spread }) => spread > MOVING_SPREAD);
  const arrays = groupBy(log.frames, (frame) => frame.array);
  return [...arrays].slice(0, MAX_OF_A_KIND).flatMap(([name, frames]) =>
    sampleFigures(frames, array)
      .antennas.filter(({ levelDb }) => levelDb < (hasMoved ? WEAK_DB.moving : WEAK_DB.standing))
      .slice(0, MAX_OF_A_KIND)
      .map(({ id, levelDb }) => {
        const antenna = `${antennaName(id, array)}${arrays.size > 1 ? ` of ${name ?? 'the array'}` : ''}`;
        return problemOf(fault('flight/weak-antenna', { antenna, loss: (-levelDb).toFixed(0) }));
      }),
  );
}

/** Those of the node's own health that nothing else here tells of. */
function troubles({ log, times }: Subject): Problem[] {
  const told = new Set([...Object.values(LANES), 'heading', 'measurements']);
  const lanes = log.lanes.all.filter(({ name }) => !told.has(name));
  return lanes.flatMap(({ name, system, spans }) => {
    const bad = spans.filter(
      ({ level, state }) => level !== 'ok' && ![STARVED, 'withheld', 'no-reports'].includes(state),
    );
    return [...groupBy(bad, ({ state }) => state).values()].flatMap((own): Problem[] => {
      const lastedS = sum(own.map(({ from, to }) => to - from));
      if (lastedS < WORTH_TELLING.troubleS) return [];
      const { cause, advice } = causeAndFix(own[0].text);
      const part = system === undefined ? name : `${name} of vehicle ${system}`;
      const text = `for ${duration(lastedS)}, first at ${times.of(own[0].from)}, the part ${part} said: ${cause}`;
      return [{ level: own[0].level === 'error' ? 'error' : 'warn', text, advice }];
    });
  });
}

function ofRecording({ log, damage }: Subject): Problem[] {
  const unread = damage.map((text): Problem => ({ level: 'warn', text: `part of the recording is missing (${text})` }));
  if ([...log.vehicles.values()].some(({ counts }) => counts.reports > 0)) return unread;
  return [problemOf(fault('flight/no-reports')), ...unread];
}

const FINDERS = [withheld, handOvers, heading, barometer, losses, latency, rejections, gates];

/** What was wrong, and what to change; the gravest first. */
export function problemsOf(subject: Subject): Problem[] {
  const worded = ({ level, text, advice }: Problem, about?: string): Problem => ({
    level,
    text: sentence(text, about),
    advice: advice && sentence(advice),
  });
  const ofVehicles = vehiclesOf(subject).flatMap((vehicle) =>
    FINDERS.flatMap((find) => find(vehicle, subject)).map((problem) => worded(problem, nameOf(subject, vehicle))),
  );
  const others = [...weakAntennas(subject), ...troubles(subject), ...ofRecording(subject)];
  return [...ofVehicles, ...others.map((problem) => worded(problem))]
    .sort((a, b) => a.level.localeCompare(b.level))
    .slice(0, MAX_PROBLEMS);
}
