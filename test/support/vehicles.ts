// Three simple vehicles, each with its pilot's plan. They steer by what their autopilot believes, and share no code with the estimator.
import { DEG, level, minus, plus, size, times, toward } from './geometry';

const GRAVITY = 9.81;
const within = (value, most) => Math.max(-most, Math.min(most, value));
const limited = (vector, most) => times(vector, Math.min(1, most / (size(vector) || 1)));
const wrapped = (angle) => Math.atan2(Math.sin(angle), Math.cos(angle));
const courseOf = ([north, east]) => Math.atan2(east, north);

/** It takes off from the pad, flies 100 m out and 40 m up, and waits there until it is told to return. */
export class Copter {
  position = [0, 0, 0];
  velocity = [0, 0, 0];
  angles = [0, 0, 0];
  landed = true;
  phase = 'climb';
  push = [0, 0, 0];
  trim = [0, 0, 0];
  wanted = [0, 0, 0];

  constructor(random, { outM = 100, upM = 40 }) {
    this.course = random.uniform(-Math.PI, Math.PI);
    this.yaw = random.uniform(-Math.PI, Math.PI);
    this.goal = plus(toward(this.course, outM), [0, 0, -upM]);
    this.drag = { linear: random.uniform(0.15, 0.35), square: random.uniform(0.008, 0.025) };
  }

  get isOut() {
    return this.phase === 'wait';
  }

  /**
   * `believed` has the autopilot's position and velocity, and the pad as its landing targets have it. After a `failsafe` it
   * holds itself level and comes down, wherever the wind takes it.
   */
  step(seconds, wind, believed, returning) {
    const heightM = -believed.position[2];
    if (believed.failsafe) this.phase = 'land';
    if (this.phase === 'climb' && heightM > -this.goal[2] - 1) this.phase = 'out';
    if (this.phase === 'out' && size(level(minus(this.goal, believed.position))) < 2) this.phase = 'wait';
    if (this.phase === 'wait' && returning) this.phase = 'home';
    if (this.phase === 'home' && size(level(believed.position)) < 1.5) this.phase = 'land';
    const aim = { out: this.goal, wait: this.goal, land: believed.pad }[this.phase] ?? [0, 0, 0];
    const off = level(minus(aim, believed.position));
    const speed = Math.min(10, size(off), Math.sqrt(3 * size(off)));
    this.wanted = plus(this.wanted, limited(minus(limited(off, speed), this.wanted), 2.5 * seconds));
    const lag = minus(this.wanted, level(believed.velocity));
    if (!this.landed) this.trim = limited(plus(this.trim, times(lag, seconds)), 6);
    const demand = limited(plus(times(lag, 2), this.trim), believed.failsafe ? 0 : GRAVITY * Math.tan(35 * DEG));
    this.push = plus(this.push, times(minus(demand, this.push), seconds / 0.15));
    if (['out', 'home'].includes(this.phase) && size(off) > 10)
      this.yaw += within(wrapped(courseOf(off) - this.yaw), 60 * DEG * seconds);

    const descent = size(off) > 2.5 && !believed.failsafe ? 0 : { true: 1.5, false: 0.5 }[heightM > 10];
    const sink = { climb: -2.5, land: descent }[this.phase] ?? within(this.goal[2] - believed.position[2], 2);
    const air = minus(level(this.velocity), wind);
    const drag = times(air, this.drag.linear + this.drag.square * size(air));
    const acceleration = plus(minus(this.push, drag), [0, 0, within(3 * (sink - this.velocity[2]), 2.5)]);
    this.velocity = plus(this.velocity, times(acceleration, seconds));
    this.position = plus(this.position, times(this.velocity, seconds));
    this.landed = this.position[2] >= 0;
    const forward = this.push[0] * Math.cos(this.yaw) + this.push[1] * Math.sin(this.yaw);
    const right = this.push[1] * Math.cos(this.yaw) - this.push[0] * Math.sin(this.yaw);
    const up = GRAVITY - acceleration[2];
    this.angles = times([Math.atan2(right, Math.hypot(forward, up)), Math.atan2(-forward, up), this.yaw], 1 / DEG);
    if (this.landed && this.phase === 'land') this.miss = { missedM: size(level(this.position)) };
  }
}

/** Forward of the touchdown point, right of the runway, and up: a take-off, one circuit to either side, and a landing. */
export function circuit(random) {
  const [upwindM, farM, upM] = [random.uniform(200, 350), random.uniform(450, 700), random.uniform(50, 70)];
  const asideM = random.uniform(90, 200) * Math.sign(random.uniform(-1, 1));
  return [
    [upwindM, 0, 0.8 * upM],
    [upwindM, asideM, upM],
    [-farM, asideM, upM],
    [-farM, 0, 0.8 * upM],
  ];
}
const DOWNWIND = 2;
const TAKE_OFF = { acceleration: 4, speed: 16, cruise: 22 };

/** It waits on its touchdown point, and takes off over the array, which stands 30 m further on. */
export class Plane {
  leg = 0;
  bank = 0;
  airspeed = 0;
  landed = true;
  velocity = [0, 0, 0];

  constructor(random, { runway }) {
    this.yaw = this.runway = runway;
    const legs = circuit(random);
    const [farM, , upM] = legs.at(-1);
    this.legs = [...legs, [0, 0, 0], [-farM, 0, -upM]];
    this.failsAtM = random.uniform(0, 0.6) * farM;
    this.position = this.place([0, 0, 0]);
    this.angles = [0, 0, runway / DEG];
  }

  place([forward, right, up]) {
    return plus(plus(toward(this.runway, forward - 30), toward(this.runway + Math.PI / 2, right)), [0, 0, -up]);
  }

  /** How far a position is beyond the touchdown point, and to the right of it. */
  onRunway(position) {
    const from = minus(position, this.place([0, 0, 0]));
    const angle = courseOf(from) - this.runway;
    return [size(level(from)) * Math.cos(angle), size(level(from)) * Math.sin(angle)];
  }

  get isOut() {
    return this.leg >= DOWNWIND && this.onRunway(this.position)[0] < this.failsAtM;
  }

  /** Its wheels keep it on the runway. It leaves that with its nose into the wind. */
  roll(seconds, wind) {
    this.velocity = toward(this.runway, size(this.velocity) + TAKE_OFF.acceleration * seconds);
    this.position = plus(this.position, times(this.velocity, seconds));
    const air = level(minus(this.velocity, wind));
    this.airspeed = size(air);
    if (this.airspeed < TAKE_OFF.speed) return;
    this.yaw = courseOf(air);
    this.landed = false;
    this.position = plus(this.position, [0, 0, -0.1]);
  }

  step(seconds, wind, believed) {
    if (this.landed) return this.roll(seconds, wind);
    this.airspeed = Math.min(TAKE_OFF.cruise, this.airspeed + 2 * seconds);
    const from = this.place(this.legs[this.leg - 1] ?? [0, 0, 0]);
    const to = this.place(this.legs[this.leg]);
    const lengthM = size(level(minus(to, from)));
    const course = courseOf(minus(to, from));
    const ahead = toward(course);
    const since = minus(believed.position, from);
    const alongM = since[0] * ahead[0] + since[1] * ahead[1];
    const isLanding = this.leg >= this.legs.length - 2;
    if (alongM > lengthM - (isLanding ? 0 : 60) && this.leg < this.legs.length - 1) this.leg++;
    const aim = minus(plus(from, times(ahead, alongM + 60)), believed.position);
    const turn = within(wrapped(courseOf(aim) - courseOf(believed.velocity)), Math.PI / 2);
    const demand = Math.atan((2 * size(level(believed.velocity)) ** 2 * Math.sin(turn)) / 60 / GRAVITY);
    this.bank += ((within(demand, 45 * DEG) - this.bank) * seconds) / 0.4;
    this.yaw += (GRAVITY * Math.tan(this.bank) * seconds) / this.airspeed;

    const slope = (to[2] - from[2]) / lengthM;
    const sink = within(slope * this.airspeed + 0.7 * (from[2] + slope * alongM - believed.position[2]), 4);
    const down = this.velocity[2] + (sink - this.velocity[2]) * seconds;
    // Its inertia carries it through a gust.
    this.wind = plus(this.wind ?? wind, times(minus(wind, this.wind ?? wind), seconds));
    this.velocity = plus(plus(toward(this.yaw, Math.sqrt(this.airspeed ** 2 - down ** 2)), this.wind), [0, 0, down]);
    this.position = plus(this.position, times(this.velocity, seconds));
    this.angles = [this.bank / DEG, 2 - Math.asin(down / this.airspeed) / DEG, wrapped(this.yaw) / DEG];
    const [beyondM, asideM] = this.onRunway(this.position);
    if (this.position[2] >= 0) this.miss = { missedM: Math.abs(asideM), beyondM };
  }
}

/** It leaves its berth, goes 60 m out, and waits there until it is told to return. */
export class Boat {
  position = [0, 0, 0];
  velocity = [0, 0, 0];
  speed = 0;
  phase = 'out';
  landed = false;

  constructor(random, { seaward }) {
    this.yaw = seaward;
    this.goal = toward(seaward + random.uniform(-30, 30) * DEG, 60);
    this.angles = [0, 0, seaward / DEG];
  }

  get isOut() {
    return this.phase === 'wait';
  }

  step(seconds, wind, believed, returning, time) {
    if (this.phase === 'out' && size(level(minus(this.goal, believed.position))) < 2) this.phase = 'wait';
    if (this.phase === 'wait' && returning) this.phase = 'home';
    const off = level(minus(this.phase === 'home' ? (believed.pad ?? [0, 0, 0]) : this.goal, believed.position));
    const drift = times(wind, 0.04);
    const wanted = minus(limited(off, Math.min(3, 0.3 + 0.3 * size(off))), drift);
    const turn = wrapped(courseOf(wanted) - this.yaw);
    this.yaw += within(1.5 * turn, 40 * DEG) * seconds;
    this.speed += within(size(wanted) * Math.max(0, Math.cos(turn)) - this.speed, 1) * seconds;
    this.velocity = plus(toward(this.yaw, this.speed), drift);
    this.position = plus(this.position, times(this.velocity, seconds));
    this.angles = [3 * Math.sin(2.1 * time), 2 * Math.sin(1.4 * time), wrapped(this.yaw) / DEG];
    if (this.phase === 'home' && size(off) < 0.1) this.miss = { missedM: size(this.position) };
  }
}
