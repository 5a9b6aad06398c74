// An autopilot whose every byte pymavlink writes and reads.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { nonEmpty } from './nonempty';
import { testPython } from './product';
import { DEG, distance, inBody, parts, plus, times } from './geometry';
import { ROOT, catchUps, every, later, launch, script, until } from './process';

const KINDS = {
  copter: { autopilot: 3, type: 2 },
  quadplane: { autopilot: 3, type: 20 },
  rover: { autopilot: 3, type: 10 },
  px4: { autopilot: 12, type: 2 },
};
const IDS = { ATTITUDE: 30, LOCAL_POSITION_NED: 32, GLOBAL_POSITION_INT: 33, DISTANCE_SENSOR: 132 };

export class MavlinkPeer {
  async connect(address, ...passphrase) {
    const onRow = (message) => this.hear(Object.assign(message, { at: performance.now() / 1000 }));
    const onLine = (line) => line === '' && this.echo.resolve();
    this.process = launch(testPython, [script('mavlink_peer.py'), address, ...passphrase], { onRow, onLine });
    void this.process.ended.then(({ stderr }) => this.echo.reject(new Error(`pymavlink has ended: ${stderr}`)));
    await this.catchUp();
    this.port = this.process.rows[0].port;
    const catchUp = () => this.catchUp();
    catchUps.add(catchUp);
    later(() => catchUps.delete(catchUp));
    return this;
  }

  /** Resolves once pymavlink has sent and read all that there is, and our answers to that. */
  async catchUp() {
    do {
      this.hasSent = false;
      const echo = new Promise((resolve, reject) => (this.echo = { resolve, reject }));
      this.process.child.stdin.write('\n');
      await echo;
    } while (this.hasSent);
  }

  send(name, fields) {
    this.hasSent = true;
    this.process.child.stdin.write(`${JSON.stringify({ name, ...fields })}\n`);
  }

  /** Those that have arrived, since a time if one is given. */
  heard(name, since = 0) {
    return this.process.rows.filter((message) => message.name === name && message.at > since);
  }

  /** The next few to arrive. */
  next(name, count = 1) {
    const since = performance.now() / 1000;
    return until(() => this.heard(name, since).length >= count && this.heard(name, since));
  }
}

/** Like ArduCopter, it streams nothing until it is asked. */
export class Autopilot extends MavlinkPeer {
  /** From the pad, and roll, pitch and yaw in degrees. */
  position = [3, -2, -10];
  angles = [12, -8, 130];
  velocity = [0, 0, 0];
  /** The pad in its estimator's frame, and above its home. */
  padLocal = [20, 30, 1];
  padAltitudeM = 0;
  parameters = {};
  system = 1;
  armed = true;
  /** Messages to withhold; changes to make to others. */
  muted = new Set();
  changes = {};

  constructor(kind = 'copter', state = {}) {
    super();
    Object.assign(this, { kind }, state);
    this.reboot(600);
  }

  reboot(uptimeS = 0) {
    this.bootedAt = performance.now() - 1000 * uptimeS;
    this.requested = new Set();
  }

  async connect(address = 'udpin:127.0.0.1:0', ...passphrase) {
    await super.connect(address, ...passphrase);
    every(200, () =>
      this.say('HEARTBEAT', { ...KINDS[this.kind], base_mode: this.armed ? 128 : 0, mavlink_version: 3 }),
    );
    every(20, () => this.stream());
    return this;
  }

  get address() {
    return `udpout:127.0.0.1:${this.port}`;
  }

  say(name, fields) {
    if (!this.muted.has(name) && !this.muted.has('everything'))
      this.send(name, { system: this.system, ...fields, ...this.changes[name] });
  }

  stream() {
    const [[roll, pitch, yaw], [x, y, z], [vx, vy, vz]] = [
      times(this.angles, DEG),
      plus(this.padLocal, this.position),
      this.velocity,
    ];
    const streams = {
      ATTITUDE: { roll, pitch, yaw },
      LOCAL_POSITION_NED: { x, y, z, vx, vy, vz },
      GLOBAL_POSITION_INT: { relative_alt: Math.round(1000 * (this.padAltitudeM - this.position[2])) },
      DISTANCE_SENSOR: this.rangeM && {
        current_distance: Math.round(100 * this.rangeM),
        min_distance: 10,
        max_distance: 4000,
        orientation: 25,
      },
    };
    const time_boot_ms = Math.round(performance.now() - this.bootedAt);
    for (const [name, fields] of Object.entries(streams))
      if (fields && this.requested.has(IDS[name])) this.say(name, { time_boot_ms, ...fields });
  }

  hear({ name, command, param1, param2, param_id, tc1, ts1 }) {
    const tooFast = this.kind === 'rover' && param2 < 25_000;
    if (name === 'COMMAND_LONG' && command === 511 && !tooFast) this.requested.add(param1);
    if (name === 'TIMESYNC' && tc1 === 0) this.say(name, { ts1, tc1: 1e6 * (performance.now() - this.bootedAt) });
    if (name === 'PARAM_REQUEST_READ' && param_id in this.parameters)
      this.say('PARAM_VALUE', { param_id, param_value: this.parameters[param_id], param_type: 9 });
  }
}

export const toPad = ({ angles, position }) => inBody(angles, times(position, -1));

export async function expectTargetsAt(autopilot, wanted) {
  const targets = await autopilot.next('LANDING_TARGET', 10);
  for (const target of nonEmpty(targets)) expect(distance(parts(target), wanted)).toBeLessThan(0.2);
  return targets;
}

/** The parameters in these files of config/autopilot. */
export function shipped(...names) {
  const text = names.map((name) => readFileSync(join(ROOT, 'config/autopilot', name), 'utf8')).join('\n');
  const lines = nonEmpty(text.matchAll(/^(?:1\t1\t)?([A-Z]\w+)[,\t]([\d.]+)/gm));
  return Object.fromEntries(lines.map(([, key, value]) => [key, Number(value)]));
}
