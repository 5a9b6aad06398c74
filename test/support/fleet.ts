// Several model autopilots about one pad, in virtual time, with the node's own wiring of a fleet.
import { merge, Subject } from 'rxjs';
import { mount } from '../../src';
import { navigate } from '../../src/app/chain/navigate';
import { pipelineOf } from '../../src/app/plan/geometry';
import { planOf } from '../../src/app/plan/plan';
import { Outputs } from '../../src/app/run/dispatch';
import { serveVehicles } from '../../src/app/run/vehicles';
import { steadyClock } from '../../src/core/clock';
import { compose, fromEuler } from '../../src/core/geometry/rotation';
import { Traffic } from '../../src/mavlink/traffic';
import { DriftingOdometry } from '../../src/simulation/odometry';
import { SimulatedRadio } from '../../src/simulation/radio';
import { Random } from '../../src/simulation/random';
import { settingsOf } from './chain';
import { ModelAutopilot } from './flight';
import { DEG, inNed, plus } from './geometry';
import { virtualTime } from './virtual-time';

const TAG_ON_VEHICLE = [0, 0, -0.15];
const LINKS = ['udpin:127.0.0.1:1', 'udpin:127.0.0.1:2'];

/**
 * Each of `vehicles` has a `system` and a `tag`, a `link` and a `port` on it, and is `about(time)`. Resolves with the
 * autopilots, each with the `targets` that it received and their errors.
 */
export async function flyFleet({ vehicles, seconds = 10, turnDeg = 0, each = undefined, ...given }) {
  const fleet = Object.fromEntries(vehicles.flatMap(({ system, tag }) => (tag ? [[system, tag]] : [])));
  const settings = await settingsOf({
    vehicles: fleet,
    mavlink: LINKS,
    tag_position_m: TAG_ON_VEHICLE,
    wrap: 'spec',
    ...given.settings,
  });
  await import('../../src/app/run/autopilots');
  const timers = virtualTime();
  try {
    const start = steadyClock();
    const now = () => steadyClock() - start;
    const links = LINKS.map((_, n) => ({
      received: new Subject(),
      from: undefined,
      sender: () => links[n].from,
      close: async () => undefined,
      send(bytes, to) {
        const behind = pilots.filter(({ link, port, about }) => link === n && port === to?.port && about(now()));
        for (const pilot of behind) setTimeout(() => pilot.receive(bytes, now()), 2);
        return to !== undefined;
      },
    }));
    const pilots = vehicles.map((given) => {
      const { system, link = 0, port = system, about = () => true } = given;
      const send = (bytes) =>
        setTimeout(() => {
          links[link].from = { address: '127.0.0.1', port };
          if (about(now())) links[link].received.next(bytes);
        }, 2);
      return new ModelAutopilot(
        { ...given, link, port, about, odometry: new DriftingOdometry(new Random(system)) },
        send,
      );
    });

    const notices = [];
    const notify = (name, message) => notices.push({ name, message, time: now() });
    const traffic = new Traffic(notify);
    const ends = LINKS.map((name, n) => ({ name, open: async () => links[n] }));
    const serving = { traffic, guiding: () => true, clock: steadyClock, keeper: { notify } };
    const served = await serveVehicles(planOf(settings, { isCalled: true }), { ...serving, ends });
    const outputs = new Outputs();
    for (const { guidance, system } of served) outputs.add(guidance, system);
    outputs.add(traffic);
    const frames = new Subject();
    const running = merge(frames, ...served.map(({ source }) => source.inputs))
      .pipe(navigate(pipelineOf(settings), steadyClock))
      .subscribe((update) => outputs.take(update));
    for (let n = 0; n < 5; n++) await null;

    const radio = new SimulatedRadio({ snrDb: 15, elementErrorDeg: 3 });
    const nedFromArray = compose(fromEuler(0, 0, turnDeg * DEG), mount(180, 90));
    const healths = [];
    for (let tick = 0; tick < 100 * seconds; tick++, timers.tick(10)) {
      const time = tick / 100;
      each?.(time, pilots, traffic);
      if (tick % 100 === 50) outputs.report((healths[Math.floor(time)] = outputs.health()));
      for (const [n, pilot] of pilots.entries()) {
        pilot.advance(time, tick + 10 * n);
        if (tick % 10 !== n || !pilot.tag || !pilot.about(time) || pilot.isOutOfRange) continue;
        const { position, angles } = pilot.truthAt(time);
        const frame = radio.receive({
          time: steadyClock(),
          tagNed: plus(position, inNed(angles, TAG_ON_VEHICLE)),
          nedFromArray,
        });
        if (frame) frames.next({ kind: 'frame', frame: { ...frame, tag: pilot.tag } });
      }
    }
    running.unsubscribe();
    return { pilots: pilots.map(heardBy), notices, healths };
  } finally {
    timers.uninstall();
  }
}

function heardBy({ heard, truthAt }) {
  const targets = heard
    .filter(({ name }) => name === 'LANDING_TARGET')
    .map(({ time, x, y, z }) => {
      const { position, angles } = truthAt(time);
      const [north, east] = plus(inNed(angles, [x, y, z]), position);
      return { time, errorM: Math.hypot(north, east) };
    });
  return {
    targets,
    positions: heard.filter(({ name }) => name === 'VISION_POSITION_ESTIMATE'),
    told: heard.filter(({ name }) => name === 'STATUSTEXT').map(({ text }) => text.replace('bluebearing: ', '')),
  };
}
