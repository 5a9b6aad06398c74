// The GNSS backup in a closed loop, in virtual time: the node's own chain and MAVLink side, a vehicle, and a fault.
import { merge, Subject } from 'rxjs';
import { navigate } from '../../src/app/chain/navigate';
import { pipelineOf } from '../../src/app/plan/geometry';
import { recordingOf } from '../../src/app/plan/plan';
import { steadyClock } from '../../src/core/clock';
import { noticeOf } from '../../src/core/notice';
import { Recorder } from '../../src/recording/recorder';
import { Random } from '../../src/simulation/random';
import { backupHealth } from '../../src/tools/health/backup';
import { settingsOf } from './chain';
import { autopilotOn } from './flight';
import { DEG, plus, times, toward } from './geometry';
import { anglesOn, framesOn } from './homing-arrays';
import { NavigatingAutopilot, Receiver } from './navigating-autopilot';
import { Boat, Copter, Plane } from './vehicles';
import { virtualTime } from './virtual-time';

const STEP_S = 0.02;
const ARMED_AT_S = { copter: 3, boat: 3, plane: 8 };
const anyWay = (random) => random.uniform(-Math.PI, Math.PI);

/** Each takes a source of chance, and gives what becomes of a fix so long after the fault began. */
export const FAULTS = {
  none: () => (fix) => fix,
  loss: () => () => undefined,
  /** Nothing for a second or more, and then wild fixes, now and then. */
  jamming(random) {
    const silentS = random.uniform(1, 3);
    const wild = (most) => [random.uniform(-most, most), random.uniform(-most, most), 0];
    return (fix, sinceS) =>
      sinceS > silentS && random.uniform() < 0.5
        ? { ...fix, position: plus(fix.position, wild(300)), velocity: wild(400), sigmaM: random.uniform(0, 300) }
        : undefined;
  },
  jump(random) {
    const offset = toward(anyWay(random), 200);
    return (fix) => ({ ...fix, position: plus(fix.position, offset) });
  },
  /** A careful spoofer makes the velocity agree; a careless one does not. */
  drag(random) {
    const speed = toward(anyWay(random), 1);
    const careful = random.uniform() < 0.5;
    return (fix, sinceS) => ({
      ...fix,
      position: plus(fix.position, times(speed, sinceS)),
      velocity: careful ? plus(fix.velocity, speed) : fix.velocity,
    });
  },
  /** The receiver goes on sending its last fix, with new time stamps. */
  frozen() {
    let last;
    return (fix) => ({ ...(last ??= fix), time: fix.time });
  },
  /** Every 11 s, for up to 2 s: no fix, or one that is 20 to 60 m off. */
  glitches(random) {
    const each = Array.from({ length: 40 }, () => ({
      lastsS: random.uniform(0.4, 2),
      offset: random.uniform() < 0.6 && toward(anyWay(random), random.uniform(20, 60)),
    }));
    return (fix, sinceS) => {
      const { lastsS, offset } = each[Math.floor(sinceS / 11)];
      if (sinceS % 11 > lastsS) return fix;
      return offset ? { ...fix, position: plus(fix.position, offset) } : undefined;
    };
  },
};

const NOISY = { fault: 'glitches', gnssSigmaM: 2 };
/** What is flown, and the most that it may miss by. With no such figure, it must not be handed over. */
export const ROWS = {
  ...Object.fromEntries(
    ['loss', 'jamming', 'jump', 'drag', 'frozen'].map((fault) => [`Copter: ${fault}`, { fault, withinM: 0.3 }]),
  ),
  'Copter: loss, and the tag silent for 10 s': {
    each: (sinceS, field) => (field.tagHeard = sinceS < 6 || sinceS > 16),
    withinM: 0.5,
  },
  'Copter: loss, and the barometer 2 m out': {
    each: (sinceS, { autopilot }) => (autopilot.baroM = Math.max(0, Math.min(2, sinceS / 4))),
    withinM: 0.5,
  },
  'Copter: loss, over a link that takes 60 ms': { field: { delays: () => [0.06] }, withinM: 0.5 },
  'Copter: loss, and the compass 45° out': { autopilot: { compassDeg: 45 }, withinM: 0.5 },
  'Plane: loss': { kind: 'plane', withinM: 3 },
  'Plane: jamming': { kind: 'plane', fault: 'jamming', withinM: 3 },
  'Plane: loss, with a range': { kind: 'plane', ranges: true, withinM: 3 },
  'Boat: loss, with two arrays': { kind: 'boat', withinM: 0.5 },
  'Boat: loss, with one array and a range': { kind: 'boat', ranges: true, withinM: 0.5 },
  'Copter: noise and glitches': NOISY,
  'Plane: noise and glitches': { kind: 'plane', ...NOISY },
  'Boat: noise and glitches': { kind: 'boat', ...NOISY },
};

/** Each gives the vehicle, the settings, and how far the pad is truly turned. */
const SITES = {
  copter: (random, plan) => ({
    body: new Copter(random, plan),
    settings: { tag_position_m: [0, 0, -0.15] },
    turnDeg: random.uniform(-180, 180),
  }),
  plane(random) {
    const runway = anyWay(random);
    return {
      body: new Plane(random, { runway }),
      settings: { boresight: [runway / DEG + 180, 10], array_position_m: [0, 0, -1], landing_target: false },
      turnDeg: random.uniform(-15, 15),
    };
  },
  /** The quay is 3 m behind the berth, and its arrays lean back. The settings have the sea to the north. */
  boat(random, { ranges }) {
    const turnDeg = random.uniform(-180, 180);
    const array = (name, eastM) => ({ name, position_m: [-3, eastM, -1], boresight: [0, 10] });
    const arrays = ranges ? [array('quay', 0)] : [array('west', -4), array('east', 4)];
    return {
      body: new Boat(random, { seaward: turnDeg * DEG }),
      settings: { arrays, tag_position_m: [0, 0, -1], height_m: 0 },
      turnDeg,
    };
  },
};

/** The node, as far as the backup needs it. `kept` is what it would have saved by now. */
function startNode(settings, link, heard, record, kept) {
  const notify = (name, message) => {
    record.notices.push({ name, message, time: record.time });
    record.recorder?.notice(noticeOf(name, message));
  };
  const resumed = kept?.failure && { handedOver: kept.handedOver };
  const saved = kept && { survey: kept.survey, flight: kept.isOld ? undefined : { failure: kept.failure } };
  const { guidance, source } = autopilotOn(link, settings, notify, { resumed });
  const watch = backupHealth(notify, (level, text) => guidance.pilot.tell(level, text));
  const node = { guidance };
  node.running = merge(source.inputs, heard)
    .pipe(navigate({ ...pipelineOf(settings), saved }, steadyClock))
    .subscribe((update) => {
      const guided = guidance.guide(update);
      const whole = guided ? { ...update, step: { ...update.step, ...guided } } : update;
      record.recorder?.take(whole);
      guidance.take(whole);
      if (settings.gnss_backup) watch.take(update);
      if (update.backup?.survey) node.kept = { ...update.backup, handedOver: guidance.isHandedOver };
      record.take(update);
    });
  return node;
}

/**
 * One flight. The fault begins 2 s after the vehicle is out, and the pilot asks for the return `waitS` later.
 * With `ownFaults`, the arrays give angles, and have those faults. `each(sinceS, field)` may change anything: `sinceS` is from the fault, and negative before it.
 */
export async function comeHome({ seed, kind = 'copter', fault = 'loss', waitS = 1, gnssSigmaM = 1, each, ...plan }) {
  const random = new Random(4099 * seed + 17);
  const { body, turnDeg, ...site } = SITES[kind](random, plan);
  const aiding = plan.settings?.position_aiding;
  const settings = await settingsOf({
    mavlink: 'udpin:127.0.0.1:1',
    wrap: 'spec',
    gnss_backup: !aiding && !plan.noBackup,
    ...site.settings,
    ...plan.settings,
  });
  const timers = virtualTime();
  try {
    const tilt = toward(anyWay(random), kind === 'boat' ? 0 : random.uniform(0, 5));
    const field = { turnDeg, tiltDeg: tilt.slice(0, 2), tagHeard: true, delays: () => [0.002], body, ...plan.field };
    field.windFrom = anyWay(random);
    const [received, heard, start] = [new Subject(), new Subject(), steadyClock()];
    const carry = (action) => field.delays().forEach((delayS) => setTimeout(action, 1000 * delayS));
    const receiver = new Receiver(random, gnssSigmaM);
    const state = { kind, armed: false, ...plan.autopilot };
    const autopilot = new NavigatingAutopilot(body, receiver, random, state, (bytes) =>
      carry(() => received.next(bytes)),
    );
    if (plan.hasSecondReceiver) autopilot.second = new Receiver(random, gnssSigmaM);
    if (aiding) autopilot.home = [0, 0, 0];
    const send = (bytes) => (carry(() => autopilot.receive(bytes, steadyClock() - start)), true);
    const link = { received, send, close: async () => undefined };

    const record = { time: 0, notices: [], states: [], errors: [], fixes: [], docks: [] };
    if (plan.recordTo) record.recorder = await Recorder.create(recordingOf(settings, plan.recordTo), steadyClock);
    record.take = ({ backup, aid, step, dock }) => {
      const { time } = record;
      if (dock) record.docks.push(dock);
      if (backup && backup.state !== record.states.at(-1)?.state) record.states.push({ time, state: backup.state });
      if (backup?.survey) record.survey = backup.survey;
      if (aid && (aiding || backup.failure)) record.errors.push({ time, ...aid, truth: body.position });
      if (step?.fix?.positionNed) record.fixes.push({ time, ...step.fix, truth: body.position });
    };
    let node = startNode(settings, link, heard, record, plan.kept);
    Object.assign(field, {
      autopilot,
      health: () => node.guidance.health(),
      stop: () => node.running.unsubscribe(),
      restart: () => (node = startNode(settings, link, heard, record, node.kept)),
    });

    const hear = (plan.ownFaults ? anglesOn : framesOn)(field, settings, { seed, ...plan });
    const spoil = FAULTS[fault](random);
    let gust = [0, 0, 0];
    let faultAt = Infinity;
    receiver.fault = (fix) => (fix.time >= faultAt && !field.mended ? spoil(fix, fix.time - faultAt) : fix);
    for (let tick = 0; tick * STEP_S < (plan.seconds ?? 300) && !body.miss; tick++, timers.tick(1000 * STEP_S)) {
      const time = (record.time = tick * STEP_S);
      // The link opens on a promise.
      if (tick % 50 === 0) for (let n = 0; n < 5; n++) await null;
      if (tick % 50 === 25 && record.recorder) {
        record.recorder.report([node.guidance.health()]);
        await record.recorder.drain();
      }
      if (body.isOut || time > plan.faultFromS) faultAt = Math.min(faultAt, time + 2);
      const sinceS = time - faultAt;
      each?.(sinceS, field, time);
      if (sinceS > (plan.untilS ?? Infinity)) break;

      const keep = Math.exp(-STEP_S / 4);
      gust = plus(times(gust, keep), receiver.noise(Math.sqrt(1 - keep ** 2)));
      const veer = kind === 'plane' ? 30 * DEG * Math.max(0, Math.min(1, sinceS / 10)) : 0;
      const wind = plus(toward(field.windFrom + veer, -5), gust);
      autopilot.armed = time >= ARMED_AT_S[kind];
      if (autopilot.armed) body.step(STEP_S, wind, autopilot.steering, sinceS > waitS, time);
      autopilot.navigate(time, autopilot.armed ? STEP_S : 1e-9);
      autopilot.advance(time, 2 * tick);
      if (tick % 5 === 3 && field.tagHeard) for (const input of hear(time)) heard.next(input);
    }
    field.stop();
    await record.recorder?.close();
    const { switches, failsafeAt, told } = autopilot;
    return { ...record, missedM: Infinity, ...body.miss, switches, failsafeAt, told, faultAt, field };
  } finally {
    timers.uninstall();
  }
}
