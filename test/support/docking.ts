// A robot with four antennas in a line drives to its dock, steering by nothing but the node's positions.
import { Subject } from 'rxjs';
import { mount } from '../../src';
import { pipelineOf } from '../../src/app/plan/geometry';
import { compose, fromEuler } from '../../src/core/geometry/rotation';
import { navigate } from '../../src/app/chain/navigate';
import { SimulatedRadio } from '../../src/simulation/radio';
import { Random } from '../../src/simulation/random';
import { settingsOf } from './chain';
import { DEG, distance, inNed, plus, times } from './geometry';

const [STEP_S, SPEED, MAX_TURN_RATE, PAD_HEADING] = [0.1, 0.3, 0.6, 130];
const ARRAY_ON_ROBOT = [0.1, 0, -0.2];
/** Forward, right and down from the pad: 25 cm higher than the array. */
const TAGS = { 1: { dock: [0.7, 0, -0.45] }, 2: { left: [0.7, -0.4, -0.45], right: [0.7, 0.4, -0.45] } };

/** It starts 4 m out, up to 2 m aside. With no position it creeps on, 20° off its bearing, which is what shows the range. */
export async function dock({ seed, tags, odometry }) {
  const random = new Random(seed);
  const settings = await settingsOf({
    array: 'line:4,0.05',
    array_on: 'vehicle',
    array_position_m: ARRAY_ON_ROBOT,
    pad_heading_deg: PAD_HEADING,
    tags: TAGS[tags],
    height_m: 0,
    height_std_m: 0.02,
    wrap: 'spec',
  });
  const array = new Map([0, 1, 2, 3].map((id) => [id, [0, 0.05 * (id - 1.5), 0]]));
  const radio = new SimulatedRadio({ seed, array, pattern: [0, 1, 2, 3], snrDb: 15, elementErrorDeg: 3 });
  // Its wheels are 2% off in size, its odometry's north is its own, and that drifts.
  const wheels = {
    scale: 1 + random.normal(0.02),
    turn: random.uniform(-3, 3),
    drift: random.normal(0.003),
    place: [0, 0, 0],
  };
  const inputs = new Subject();
  const fromPad = (vector) => inNed([0, 0, PAD_HEADING], vector);
  let [position, yaw, fixes] = [fromPad([-4, random.uniform(-2, 2), 0]), PAD_HEADING * DEG, 0];
  const side = Math.sign(inNed([0, 0, -PAD_HEADING], position)[1]);
  let [wanted, remainingM, worst] = [yaw, Infinity, 0];
  inputs.pipe(navigate(pipelineOf(settings))).subscribe(({ step }) => {
    const { status, fix, azimuth } = step ?? {};
    if (status === 'ok' && fixes === 0) wanted = azimuth + 20 * DEG;
    if (!fix?.positionNed) return;
    const [north, east] = fix.positionNed;
    const [forward, right] = inNed([0, 0, -PAD_HEADING], [north, east, 0]);
    // One tag's range shows only in motion across the bearing, so the robot then comes in on a slalom.
    const asideM = tags === 1 && forward < -0.55 ? (forward < -1.7 ? -0.6 : 0.4) * side : 0;
    [wanted, remainingM] = [PAD_HEADING * DEG - Math.max(-0.7, Math.min(0.7, 4 * (right - asideM))), -forward];
    worst = Math.max(
      worst,
      distance(fix.positionNed, position) / Math.sqrt(fix.covarianceNed[0][0] + fix.covarianceNed[1][1]),
    );
    fixes++;
  });
  for (let time = 0; time < 40 && remainingM > 0.01; time += STEP_S) {
    yaw += Math.max(-1, Math.min(1, (2 * Math.sin(wanted - yaw)) / MAX_TURN_RATE)) * MAX_TURN_RATE * STEP_S;
    const speed = Math.min(SPEED, 0.05 + remainingM / 3);
    const velocity = [speed * Math.cos(yaw), speed * Math.sin(yaw), 0];
    position = position.map((part, n) => part + velocity[n] * STEP_S);
    const nedFromBody = fromEuler(0, 0, yaw);
    inputs.next({ kind: 'attitude', source: 'ros', time, nedFromBody });
    const ownYaw = yaw + wheels.turn + wheels.drift * time;
    const velocityNed = times([Math.cos(ownYaw), Math.sin(ownYaw), 0], speed * wheels.scale + random.normal(0.01));
    wheels.place = plus(wheels.place, times(velocityNed, STEP_S));
    if (odometry)
      inputs.next({
        kind: 'odometry',
        source: 'ros',
        time,
        positionNed: wheels.place,
        velocityNed,
        frameFromBody: fromEuler(0, 0, ownYaw),
      });
    for (const [tag, place] of Object.entries(TAGS[tags])) {
      const arrayNed = plus(position, inNed([0, 0, yaw / DEG], ARRAY_ON_ROBOT));
      const frame = radio.receive({
        time,
        tagNed: fromPad(place),
        arrayNed,
        nedFromArray: compose(nedFromBody, mount(0, 0)),
      });
      if (frame) inputs.next({ kind: 'frame', frame: { ...frame, tag, address: undefined } });
    }
  }
  return { missedM: Math.hypot(...position), fixes, worstSigmas: worst };
}
