// One landing in a closed loop, in virtual time, on the node's own chain and MAVLink side with default settings.
import { merge, Subject } from 'rxjs';
import { navigate } from '../../../src/app/chain/navigate';
import { pipelineOf } from '../../../src/app/plan/geometry';
import { steadyClock } from '../../../src/core/clock';
import { DriftingOdometry } from '../../../src/simulation/odometry';
import { Random } from '../../../src/simulation/random';
import { settingsOf } from '../chain';
import { autopilotOn, ModelAutopilot } from '../flight';
import { distance, inNed, level, plus, size, times } from '../geometry';
import { virtualTime } from '../virtual-time';
import { Copter } from './copter';
import { FAULTS, Receiver } from './faults';

const STEP_S = 0.02;
const [LANDS_AT_S, GIVES_UP_S] = [4, 90];
const TAG_ON_VEHICLE = [0, 0, -0.15];
const [LOITER, LAND] = [5, 9];
const [IN_AIR, LANDING] = [2, 4];
/** The reasons by which the node says that something is at fault. */
const BLAME = ['wrong-tag', 'stuck', 'bad-array', 'inconsistent'];

/** `faults` are names in FAULTS. `ledM` is the most that it was ever further from the pad than its unguided twin. */
export async function land(seed, faults, watch) {
  const settings = await settingsOf({ mavlink: 'udpin:127.0.0.1:1', tag_position_m: TAG_ON_VEHICLE });
  const random = new Random(2 * seed);
  const [copter, twin] = [0, 1].map(() => new Copter(new Random(2 * seed + 1)));
  const timers = virtualTime();
  try {
    let time = 0;
    const [received, heard] = [new Subject(), new Subject()];
    const state = {
      baroM: random.normal(1.2),
      odometry: new DriftingOdometry(random),
      attitudeError: [random.normal(0.5), random.normal(0.5), random.normal(2)],
      truthAt: (at) => ({ position: plus(copter.position, times(copter.velocity, at - time)), angles: copter.angles }),
      obey({ name, x, y, z }) {
        if (name === 'LANDING_TARGET') copter.hear(time, inNed(plus(copter.angles, state.attitudeError), [x, y, z]));
      },
    };
    const autopilot = new ModelAutopilot(state, (bytes) => setTimeout(() => received.next(bytes), 2));
    const send = (bytes) => (setTimeout(() => autopilot.receive(bytes, time), 2), true);
    const { guidance, source } = autopilotOn(
      { received, send, close: async () => undefined },
      settings,
      () => undefined,
    );

    const tags = new Map([['ours', () => plus(copter.position, inNed(copter.angles, TAG_ON_VEHICLE))]]);
    const field = { receiver: new Receiver(random), tags, autopilot, events: [] };
    for (const name of faults) FAULTS[name](field, random, LANDS_AT_S + random.uniform(1, 12));

    const result = { ledM: 0, reports: 0, positions: 0, isBlamed: false, exceeded: 0, proven: [] };
    const running = merge(source.inputs, heard)
      .pipe(navigate(pipelineOf(settings), steadyClock))
      .subscribe((update) => {
        const guided = guidance.guide(update);
        const { step } = update;
        guidance.take(step ? { ...update, step: { ...step, ...guided } } : update);
        if (!step) return;
        result.reports++;
        result.isBlamed ||= BLAME.includes(step.fix);
        watch?.({ time, step, guided, copter, receiver: field.receiver });
        if (typeof step.fix !== 'object') return;
        const { proof, protectionLevelM, turned, mirrored } = step.fix.integrity;
        const errorM = distance(step.fix.positionNed, copter.position);
        result.isBlamed ||= mirrored || turned;
        result.positions++;
        result.exceeded += Number(errorM > protectionLevelM);
        if (proof !== 'proven') return;
        result.provenAtS ??= time;
        result.proven.push({ errorM, protectionLevelM });
      });
    // The link opens on a promise.
    for (let n = 0; n < 5; n++) await null;

    for (let tick = 0; copter.position[2] < 0 && time < GIVES_UP_S; tick++, timers.tick(1000 * STEP_S)) {
      time = tick * STEP_S;
      const isLanding = time >= LANDS_AT_S;
      Object.assign(
        autopilot,
        isLanding ? { mode: LAND, landedState: LANDING } : { mode: LOITER, landedState: IN_AIR },
      );
      for (const event of field.events) if (event.time >= time && event.time < time + STEP_S) event.happen();
      copter.step(time, STEP_S, isLanding);
      if (twin.position[2] < 0) twin.step(time, STEP_S, isLanding);
      result.ledM = Math.max(result.ledM, size(level(copter.position)) - size(level(twin.position)));
      autopilot.advance(time, 2 * tick);
      for (const [tag, placeOf] of tick % 5 === 3 ? tags : []) {
        const losArray = field.receiver.hear(time, placeOf(time));
        if (losArray) heard.next({ kind: 'angle', source: 'bench', time: steadyClock(), tag, losArray });
      }
    }
    running.unsubscribe();
    return { ...result, missedM: copter.position[2] < 0 ? Infinity : size(level(copter.position)) };
  } finally {
    timers.uninstall();
  }
}
