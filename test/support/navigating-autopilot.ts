// An autopilot with a navigation filter, two source sets and a failsafe, as ArduPilot has them; and a GNSS that can fail.
import { common } from 'node-mavlink';
import { ModelAutopilot, onEarth, ORIGIN } from './flight';
import { DEG, inNed, level, minus, plus, size, times } from './geometry';

/** ArduCopter's RTL and LOITER. */
const MODES = { returning: 6, other: 5 };

/** It lags by 0.15 s, and its error is partly slow. `fault(fix)` may change a fix, or give none. */
export class Receiver {
  past = [];
  error = [0, 0, 0];
  fault = (fix) => fix;

  constructor(random, sigmaM) {
    Object.assign(this, { random, sigmaM });
    this.error = this.noise(sigmaM);
  }

  noise(sigma) {
    return [this.random.normal(sigma), this.random.normal(sigma), 0];
  }

  /** Call it 50 times a second. It says whether there is news. */
  advance(time, { position, velocity }) {
    if (this.past.push({ position, velocity }) > 8) this.past.shift();
    if (Math.round(50 * time) % 10 !== 0) return false;
    const keep = Math.exp(-0.2 / 30);
    this.error = plus(times(this.error, keep), this.noise(this.sigmaM * Math.sqrt(1 - keep ** 2)));
    this.fix = this.fault({
      time,
      position: plus(plus(this.past[0].position, this.error), this.noise(this.sigmaM / 4)),
      velocity: plus(this.past[0].velocity, this.noise(0.1)),
      sigmaM: 1,
    });
    return true;
  }
}

export class NavigatingAutopilot extends ModelAutopilot {
  origin = ORIGIN;
  /** Each switch that was commanded. */
  switches = [];
  told = [];
  usedAt = 0;
  placedAt = 0;

  constructor(body, receiver, random, state, send) {
    super(state, send);
    Object.assign(this, { body, receiver, sourceSet: state.sourceSet ?? 1 });
    this.attitudeError = [random.normal(0.5), random.normal(0.5), random.normal(2) + (state.compassDeg ?? 0)];
    this.accelerometerError = [random.normal(0.03), random.normal(0.03), 0];
    this.airspeedShare = 1 + random.normal(0.03);
    this.believed = { position: plus(body.position, receiver.error), velocity: body.velocity };
    // Home is where it believes that it is.
    this.home = level(receiver.error);
    this.lastVelocity = body.velocity;
    this.truthAt = (time) => ({
      position: plus(body.position, times(body.velocity, time - this.time)),
      angles: body.angles,
    });
  }

  /** What the vehicle steers by, from home. */
  get steering() {
    const { position, velocity, pad } = this.believed;
    const heightM = this.baroM - this.body.position[2];
    const [north, east] = minus(position, this.home);
    return {
      position: [north, east, -heightM],
      velocity,
      pad: pad && minus(pad, this.home),
      failsafe: this.failsafeAt !== undefined,
    };
  }

  navigate(time, seconds) {
    const { body, believed, receiver } = this;
    this.time = time;
    if (this.kind === 'copter') {
      this.mode = ['home', 'land'].includes(body.phase) ? MODES.returning : MODES.other;
      this.destination = body.phase === 'home' ? this.home : undefined;
    }
    const gained = plus(minus(body.velocity, this.lastVelocity), times(this.accelerometerError, seconds));
    this.lastVelocity = body.velocity;
    believed.velocity = plus(believed.velocity, gained);
    believed.position = plus(believed.position, times(believed.velocity, seconds));
    this.second?.advance(time, body);
    const isNews = receiver.advance(time, body);
    const fix = receiver.fix ?? (this.parameters?.GPS_AUTO_SWITCH === 0 ? undefined : this.second?.fix);
    if (isNews && fix && this.sourceSet === 1) {
      const { position, velocity } = fix;
      this.fuseVelocity(plus(velocity, times(gained, 0.15 / seconds)), 0.15);
      this.fusePosition(plus(position, times(believed.velocity, 0.15)), 1.5, 0.08);
    }
    if (this.armed && (time - this.usedAt > 7 || time - (this.wildSince ?? time) > 1)) this.failsafeAt ??= time;
  }

  fuseVelocity(measured, gain) {
    const innovation = level(minus(measured, this.believed.velocity));
    this.wildSince = size(innovation) > 5 ? (this.wildSince ?? this.time) : undefined;
    if (this.wildSince !== undefined) return;
    this.believed.velocity = plus(this.believed.velocity, times(innovation, gain));
    if (this.sourceSet === 1) this.usedAt = this.time;
  }

  /** A position that has been refused for 10 s is believed after all. */
  fusePosition(measured, sigmaM, gain, isMarked = false) {
    const { believed } = this;
    const reset = isMarked || this.time - this.placedAt > 10;
    const innovation = level(minus(measured, believed.position));
    if (!reset && !this.switched && size(innovation) > 5 * (sigmaM + 0.5)) return;
    const step = times(innovation, reset || this.switched ? 1 : gain);
    believed.position = plus(believed.position, step);
    if (!reset && !this.switched) believed.velocity = plus(believed.velocity, times(step, 4 * gain));
    else if (believed.pad) believed.pad = plus(believed.pad, step);
    this.switched = false;
    this.usedAt = this.placedAt = this.time;
  }

  /** As the pilot's own switch does it; or `silently`, as a ground station's command does. */
  choose(set, silently = false) {
    this.switched = set !== this.sourceSet;
    this.sourceSet = set;
    if (!silently) this.say(common.StatusText, { severity: 6, text: `Using EKF Source Set ${set}` });
  }

  obey({ name, command, _param1, text, x, y, z, covariance, resetCounter, time }) {
    const { believed, body } = this;
    if (name === 'STATUSTEXT') this.told.push(text);
    if (command === 42007) {
      this.switches.push({ time, set: _param1 });
      if (this.result === null) return;
      this.say(common.CommandAck, { command, result: this.result ?? 0, targetComponent: 191 });
      if (this.result) return;
      this.switched ||= _param1 !== this.sourceSet;
      this.sourceSet = _param1;
    }
    if (name === 'VISION_SPEED_ESTIMATE' && this.sourceSet === 2) {
      // A Kalman filter gives more weight to what comes seldom.
      this.fuseVelocity([x, y, 0], 0.06 * Math.sqrt(Math.min(30, (time - (this.spedAt ?? time - 0.1)) / 0.1)));
      this.spedAt = time;
    }
    if (name === 'VISION_POSITION_ESTIMATE' && this.sourceSet === 2) {
      const stated = Math.cbrt(covariance[0] ** 2 + covariance[6] ** 2 + covariance[11] ** 2);
      const sigmaM = Math.min(10, Math.max(0.8, stated));
      this.fusePosition([x, y, 0], sigmaM, 0.07 / sigmaM, resetCounter !== this.resetCounter);
      this.resetCounter = resetCounter;
    }
    if (name !== 'LANDING_TARGET') return;
    const inBody = this.kind === 'boat' ? [z, y, -x] : [x, y, z];
    const pad = plus(believed.position, inNed(plus(body.angles, this.attitudeError), inBody));
    believed.pad = plus(times(believed.pad ?? pad, 0.7), times(pad, 0.3));
  }

  believedAt() {
    return this.believed.position;
  }

  fieldsOf(id, time) {
    const { body, believed, receiver } = this;
    const inAir = this.kind === 'copter' && body.phase === 'land' ? 4 : 2;
    if (id === 245) return { vtolState: 0, landedState: body.landed ? 1 : inAir };
    if (id === 74) return { airspeed: body.airspeed * this.airspeedShare + receiver.random.normal(0.3) };
    if (id === 32) {
      const [[x, y], [vx, vy]] = [believed.position, believed.velocity];
      return { x, y, z: body.position[2] - this.baroM, vx, vy, vz: body.velocity[2] };
    }
    if (id !== 24 && id !== 124) return super.fieldsOf(id, time);
    if (id === 124 && !this.second) return undefined;
    const { fix } = id === 24 ? receiver : this.second;
    if (!fix) return { fixType: 1, timeUsec: 0n };
    const { position, velocity, sigmaM } = fix;
    return {
      timeUsec: BigInt(Math.round(1e6 * (this.uptimeS + fix.time))),
      fixType: 3,
      lat: onEarth(position)[0],
      lon: onEarth(position)[1],
      alt: Math.round(ORIGIN.altitude - 1000 * position[2]),
      vel: Math.round(100 * size(level(velocity))),
      cog: Math.round(100 * (360 + Math.atan2(velocity[1], velocity[0]) / DEG)) % 36_000,
      hAcc: Math.round(1000 * sigmaM),
    };
  }
}
