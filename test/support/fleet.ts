// Several model autopilots about one pad, in virtual time, served by the whole node.
import { Subject } from 'rxjs';
import { mount } from '../../src';
import { steadyClock } from '../../src/core/clock';
import { compose, fromEuler } from '../../src/core/geometry/rotation';
import { DriftingOdometry } from '../../src/simulation/odometry';
import { SimulatedRadio } from '../../src/simulation/radio';
import { Random } from '../../src/simulation/random';
import { ModelAutopilot } from './flight';
import { DEG, inNed, level, plus, size, times } from './geometry';
import { sleep, useVirtualTime } from './process';
import { virtualNode } from './virtual-node';

const TAG_ON_VEHICLE = [0, 0, -0.15];
const LINKS = ['udpin:127.0.0.1:1', 'udpin:127.0.0.1:2'];

/**
 * Each of `vehicles` has a `system` and a `tag`, a `link` and a `port` on it, and is `about(time)`. Resolves with the
 * autopilots, each with the `targets` that it received and their errors, and the health of their links at each second.
 */
export async function flyFleet({ vehicles, seconds = 10, turnDeg = 0, each = undefined, ...given }) {
  const fleet = Object.fromEntries(vehicles.flatMap(({ system, tag }) => (tag ? [[system, tag]] : [])));
  const settings = { vehicles: fleet, mavlink: LINKS, tag_position_m: TAG_ON_VEHICLE, wrap: 'spec', ...given.settings };
  useVirtualTime();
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

  const frames = new Subject();
  const node = await virtualNode(settings, {
    ends: LINKS.map((name, n) => ({ name, open: async () => links[n] })),
    caller: { name: 'the radio', inputs: frames },
  });

  const radio = new SimulatedRadio({ snrDb: 15, elementErrorDeg: 3 });
  const nedFromArray = compose(fromEuler(0, 0, turnDeg * DEG), mount(180, 90));
  const healths = [];
  for (let tick = 0; tick < 100 * seconds; tick++, await sleep(10)) {
    const time = tick / 100;
    each?.(time, pilots, node);
    if (tick % 100 === 50) healths[Math.floor(time)] = node.health().filter(({ name }) => name === 'mavlink');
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
  await node.stop();
  return { pilots: pilots.map(heardBy), healths };
}

function heardBy({ heard, truthAt }) {
  const targets = heard
    .filter(({ name }) => name === 'LANDING_TARGET')
    .map(({ time, x, y, z }) => {
      const { position, angles } = truthAt(time);
      const [sent, asideM] = [level(inNed(angles, [x, y, z])), size(level(position))];
      // A step is judged by where it points.
      const isStep = Math.abs(size(sent) - 1) < 0.01;
      return { time, errorM: size(plus(times(sent, isStep ? asideM : 1), level(position))) };
    });
  return {
    targets,
    positions: heard.filter(({ name }) => name === 'VISION_POSITION_ESTIMATE'),
    told: heard.filter(({ name }) => name === 'STATUSTEXT').map(({ text }) => text.replace('bluebearing: ', '')),
  };
}
