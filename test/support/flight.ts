// The node's own chain and MAVLink side, flown in virtual time against a model autopilot and a model radio link.
import { common, minimal, MavLinkProtocolV2 } from 'node-mavlink';
import { Subject, merge } from 'rxjs';
import { mount } from '../../src';
import { navigate } from '../../src/app/chain/navigate';
import { autopilotsOf } from '../../src/app/plan/autopilots';
import { pipelineOf } from '../../src/app/plan/geometry';
import { scenarioOf } from '../../src/app/plan/scenario';
import { guided, Ports } from '../../src/app/run/autopilots';
import { steadyClock } from '../../src/core/clock';
import { invert, quadratic } from '../../src/core/geometry/matrix';
import { compose, fromEuler } from '../../src/core/geometry/rotation';
import { parseAddress } from '../../src/core/link/address';
import { build, Codec } from '../../src/mavlink/codec';
import { DriftingOdometry } from '../../src/simulation/odometry';
import { SimulatedRadio } from '../../src/simulation/radio';
import { Random } from '../../src/simulation/random';
import { SimulatedReceivers } from '../../src/simulation/receivers';
import { settingsOf } from './chain';
import { DEG, inNed, minus, plus, times } from './geometry';
import { virtualTime } from './virtual-time';

const PROTOCOL = new MavLinkProtocolV2();
const STEP_S = 0.01;
const TAG_ON_VEHICLE = [0, 0, -0.15];
export const HOVER = () => ({ position: [3, -4, -10], angles: [4, -3, 130] });
const KINDS = {
  copter: { autopilot: 3, type: 2 },
  px4: { autopilot: 12, type: 2 },
  plane: { autopilot: 3, type: 1 },
  boat: { autopilot: 3, type: 11 },
};

export const ORIGIN = { latitude: 600_000_000, longitude: 100_000_000, altitude: 100_000 };
/** At 60° north. */
const METRES_A_UNIT = [0.0111412, 0.00558];
/** Latitude and longitude as MAVLink has them, of a place that is so far from the origin. */
export const onEarth = ([north, east]) => [
  Math.round(ORIGIN.latitude + north / METRES_A_UNIT[0]),
  Math.round(ORIGIN.longitude + east / METRES_A_UNIT[1]),
];

/** It streams what it is asked for, answers TIMESYNC, and tells its origin if it has one. */
export class ModelAutopilot {
  kind = 'copter';
  system = 1;
  armed = true;
  uptimeS = 600;
  /** Home above the pad, the barometer's error, and the pad in its local frame. */
  homeM = 0;
  baroM = 0;
  padLocal = [20, 30, 1];
  padVelocity = [0, 0, 0];
  /** In its own frame, whose origin is where the pad began. Neither is told unless it is set. */
  home = undefined;
  destination = undefined;
  gnssError = [0, 0, 0];
  heard = [];
  streams = new Map();
  codec = new Codec();

  constructor(state, send) {
    Object.assign(this, { truthAt: HOVER, send }, state);
  }

  say(type, fields) {
    this.send(this.codec.encode(build(type, fields), this.system, 1));
  }

  reboot(time) {
    this.uptimeS = 2 - time;
    this.streams.clear();
  }

  setRate(id, rateHz) {
    this.streams.set(id, { due: 0, ...this.streams.get(id), intervalS: 1 / rateHz });
  }

  receive(bytes, time) {
    if (this.deaf) return;
    const id = bytes.readUIntLE(7, 3);
    const type = common.REGISTRY[id];
    if (!type) return;
    const payload = Buffer.concat([bytes.subarray(10, 10 + bytes[1]), Buffer.alloc(255)]);
    const message = Object.assign(PROTOCOL.data(payload, type), { name: type.MSG_NAME, time });
    this.heard.push(message);
    const { name, command, _param1, _param2, tc1, ts1, latitude, longitude, altitude } = message;
    if (command === 511) this.setRate(_param1, 1e6 / _param2);
    if (tc1 === 0n) this.say(common.TimeSync, { ts1, tc1: BigInt(Math.round(1e9 * (this.uptimeS + time))) });
    if (name === 'SET_GPS_GLOBAL_ORIGIN' && (!this.origin || this.kind === 'px4'))
      this.origin = { latitude, longitude, altitude };
    if (command === 512 && this.origin) this.say(common.GpsGlobalOrigin, this.origin);
    const paramValue = name === 'PARAM_REQUEST_READ' ? this.parameters?.[message.paramId] : undefined;
    if (paramValue !== undefined) this.say(common.ParamValue, { paramId: message.paramId, paramValue, paramType: 9 });
    this.obey?.(message);
  }

  advance(time, tick) {
    if (tick % 100 === 0)
      this.say(minimal.Heartbeat, {
        ...KINDS[this.kind],
        baseMode: this.armed ? 128 : 0,
        customMode: this.mode ?? 0,
        systemStatus: 4,
      });
    const timeBootMs = Math.round(1000 * (this.uptimeS + time));
    for (const [id, stream] of this.streams) {
      if (time < stream.due - 1e-6) continue;
      stream.due = time + stream.intervalS;
      const fields = this.fieldsOf(id, time);
      if (fields) this.say(common.REGISTRY[id], { timeBootMs, ...fields, ...this.spoil?.(id, fields) });
    }
  }

  believedAt(time) {
    return plus(plus(this.truthAt(time).position, times(this.padVelocity, time)), this.gnssError);
  }

  fieldsOf(id, time) {
    const { position, angles } = this.truthAt(time);
    const velocity = plus(this.padVelocity, times(minus(this.truthAt(time + 1e-3).position, position), 1e3));
    const [roll, pitch, yaw] = times(plus(angles, this.attitudeError ?? [0, 0, 0]), DEG);
    const altitudeM = this.baroM - position[2];
    if (id === 30) return { roll, pitch, yaw };
    if (id === 83) return this.demandAt?.(time);
    const placed = (place, lat, lon) => place && { [lat]: onEarth(place)[0], [lon]: onEarth(place)[1] };
    if (id === 87) return placed(this.destination, 'latInt', 'lonInt');
    if (id === 242) return placed(this.home, 'latitude', 'longitude');
    if (id === 33)
      return {
        ...placed(this.believedAt(time), 'lat', 'lon'),
        alt: Math.round(1000 * (100 + altitudeM)),
        relativeAlt: Math.round(1000 * (altitudeM - this.homeM)),
        vz: Math.round(100 * velocity[2]),
      };
    if (id === 245 && this.landedState) return { vtolState: this.vtolState ?? 0, landedState: this.landedState };
    const rangeM = id === 132 && this.rangeAt?.(-position[2], time);
    if (rangeM)
      return {
        currentDistance: Math.round((100 * rangeM) / Math.cos(roll) / Math.cos(pitch)),
        minDistance: 10,
        maxDistance: 4000,
        orientation: 25,
        type: 0,
      };
    if (id !== 32 || this.noMotion) return undefined;
    const place = plus(position, times(this.padVelocity, time));
    const { positionNed, velocityNed } = this.odometry?.read(time, place, velocity) ?? {
      positionNed: place,
      velocityNed: velocity,
    };
    const [[x, y, z], [vx, vy, vz]] = [plus(plus(positionNed, this.padLocal), this.gnssError), velocityNed];
    return { x, y, z, vx, vy, vz };
  }
}

/** The node's MAVLink side, on this link in place of the one that the settings name. */
export function autopilotOn(link, settings, notify, options = {}) {
  const plan = autopilotsOf(settings);
  const end = { name: settings.mavlink, address: parseAddress(settings.mavlink), open: async () => link };
  const telemetry = new Ports(plan, { notify }, [end]).telemetryOf(
    { follows: settings.mavlink_system },
    steadyClock,
    notify,
  );
  return guided(telemetry, { ...plan.guidance, guiding: () => true, ...options }, steadyClock, notify);
}

/**
 * `plan.each(time, world)` may change anything in flight. `world.tagAt(time)` puts the tag on something else. `world.delays()` gives the delay of each copy of a packet
 * that arrives. With `sim_receiver` among the settings, the product's own simulation gives the reports. Resolves with each report's step, its truth, and the error of any target, in NED.
 * A target that `isStep` falls short on purpose, so its error is that of its position.
 */
export async function fly({
  seconds = 10,
  seed = 1,
  settings = {},
  vehicles = [{}],
  radio: options,
  each,
  ...field
} = {}) {
  const onVehicle = settings.array_on === 'vehicle';
  const placed = onVehicle
    ? { boresight: [0, -90], array_position_m: TAG_ON_VEHICLE }
    : { tag_position_m: TAG_ON_VEHICLE };
  const all = await settingsOf({ mavlink: 'udpin:127.0.0.1:1', wrap: 'spec', ...placed, ...settings });
  const timers = virtualTime();
  try {
    const random = new Random(seed);
    const world = { random, delays: () => [0.002], turnDeg: 0, tiltDeg: [0, 0], tagHeard: true, time: 0, ...field };
    const [received, frames, start] = [new Subject(), new Subject(), steadyClock()];
    const carry = (action, up) => world.delays(up).forEach((delayS) => setTimeout(action, 1000 * delayS));
    let sender;
    world.vehicles = vehicles.map(({ port = 1, drifts, ...state }) => {
      const peer = { address: '127.0.0.1', port };
      const send = (bytes) => carry(() => ((sender = peer), received.next(bytes)), false);
      return new ModelAutopilot({ ...state, port, odometry: drifts && new DriftingOdometry(random) }, send);
    });
    const [vehicle] = world.vehicles;
    const link = {
      received,
      sender: () => sender,
      close: async () => undefined,
      send(bytes, to) {
        for (const each of world.vehicles)
          if (each.port === to?.port) carry(() => each.receive(bytes, steadyClock() - start), true);
        return to !== undefined;
      },
    };
    const [notices, states, rows] = [[], [], []];
    let estimate;
    const notify = (name, message) => notices.push({ name, message, time: world.time });
    const { guidance, source } = autopilotOn(link, all, notify);
    const running = merge(source.inputs, frames)
      .pipe(navigate(pipelineOf(all), steadyClock))
      .subscribe((update) => {
        const guided = guidance.guide(update);
        guidance.take(guided ? { ...update, step: { ...update.step, ...guided } } : update);
        estimate = update.estimate ?? estimate;
        if (!update.step) return;
        const step = { ...update.step, ...guided };
        const { position, angles } = vehicle.truthAt(world.time);
        const wanted = vehicle.kind === 'px4' ? vehicle.padLocal : times(position, -1);
        const isStep = vehicle.armed && step.fix?.integrity?.proof === 'pending';
        const sent = step.target && minus(vehicle.kind === 'px4' ? step.target : inNed(angles, step.target), wanted);
        const error = sent && isStep ? minus(position, step.fix.positionNed) : sent;
        rows.push({ time: world.time, step, status: update.status, position, error, isStep });
      });
    for (let n = 0; n < 5; n++) await null;

    const radio = new SimulatedRadio({ seed, snrDb: 15, elementErrorDeg: 3, ...options });
    const receivers = settings.sim_receiver && new SimulatedReceivers(scenarioOf({ ...all, sim_seed: seed }));
    for (let tick = 0; tick * STEP_S < seconds; tick++, timers.tick(1000 * STEP_S)) {
      const time = (world.time = tick / 100);
      each?.(time, world, vehicle);
      for (const autopilot of world.vehicles) autopilot.advance(time, tick);
      if (tick % 50 === 0) states.push({ time, ...guidance.health() });
      if (tick % (100 / all.rate_hz) !== 3 || !world.tagHeard) continue;
      const { position, angles } = vehicle.truthAt(time);
      if (receivers) {
        const vehicleNed = world.tagAt?.(time) ?? position;
        const truth = { vehicleNed, nedFromVehicle: fromEuler(...times(angles, DEG)) };
        for (const input of receivers.hear(steadyClock(), time, truth)) frames.next(input);
        continue;
      }
      const carried = plus(world.tagAt?.(time) ?? position, inNed(angles, TAG_ON_VEHICLE));
      const turn = fromEuler(...times([...world.tiltDeg, world.turnDeg], DEG));
      const shot = onVehicle
        ? {
            tagNed: [0, 0, 0],
            arrayNed: carried,
            nedFromArray: compose(compose(fromEuler(...times(angles, DEG)), turn), mount(0, -90)),
          }
        : { tagNed: carried, nedFromArray: compose(turn, mount(...(settings.boresight ?? [180, 90]))) };
      const frame = radio.receive({ time: steadyClock(), ...shot });
      if (frame) frames.next({ kind: 'frame', frame });
    }
    running.unsubscribe();
    return {
      rows,
      targets: rows.filter(({ error }) => error),
      estimate,
      notices,
      states,
      vehicle,
      vehicles: world.vehicles,
    };
  } finally {
    timers.uninstall();
  }
}

/** In from 10 m away to where GNSS has the pad, 2 m off; across; and down from 10 m at 0.5 m/s, swaying. It takes 27 s. */
export function approach(seed, calm = false) {
  const random = new Random(1000 + seed);
  const [from, off, phaseA, phaseB, yaw] = [1, 2, 3, 4, 5].map(() => random.uniform(0, 2 * Math.PI));
  const ease = (time, a, b) => (1 + Math.cos(Math.PI * Math.min(1, Math.max(0, (time - a) / (b - a))))) / 2;
  return (time) => {
    const heightM = Math.max(0, 10 - 0.5 * Math.max(0, time - 7));
    const [far, near, sway] = calm ? [0, 0, 0] : [10 * ease(time, 0, 5), 2 * ease(time, 5, 9), 0.06 + 0.02 * heightM];
    return {
      position: [
        far * Math.cos(from) + near * Math.cos(off) + sway * Math.sin(1.2 * time + phaseA),
        far * Math.sin(from) + near * Math.sin(off) + sway * Math.sin(0.8 * time + phaseB),
        -heightM,
      ],
      angles: [5 * Math.sin(1.2 * time), 4 * Math.sin(0.8 * time), yaw / DEG + 2 * time],
    };
  };
}

/** The squared distance of a fix from the truth, in its own sigmas. */
export function chiSquared({ step: { fix }, position }, error = minus(fix.positionNed, position)) {
  return quadratic(invert(fix.covarianceNed), error);
}
