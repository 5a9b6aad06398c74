import type { Settings } from '../app/config/schema';
import { arrayOf, simulatedPatternOf } from '../app/plan/derive';
import { inverse, rotate } from '../core/geometry/rotation';
import { norm, radians, subtract, unit, type Vec3 } from '../core/geometry/vector';
import type { Input } from '../core/input';
import type { Reading } from '../receivers/named/format';
import { NamedDecoder } from '../receivers/named/named-decoder';
import {
  AnglesConsole,
  ChannelSoundingConsole,
  SilabsConsole,
  UbloxConsole,
  type AnchorSettings,
  type Console,
} from './consoles';
import { receivedPowerDbm, SENSITIVITY_DBM } from './propagation';
import { Random } from './random';
import { trueInstallationOf } from './truth';
import { World, type Field, type Truth } from './world';

type Kind = Exclude<Settings['sim_receiver'][number], 'iq'>;

/** The ground is this far below the pad, or below the lowest thing on it. */
const CLEARANCE_M = 0.1;
const TAG = { powerDbm: 4, waveNumber: 51.1 };

/** The settings by which one vehicle of a fleet is simulated: its own tag, and noise of its own. */
export function asOneOf(settings: Settings, system?: number): Settings {
  const tag = system === undefined ? undefined : settings.vehicles?.[system];
  return tag === undefined
    ? settings
    : { ...settings, vehicles: undefined, tag: [tag], sim_seed: settings.sim_seed + 1000 * Number(system) };
}

export function worldOf(settings: Settings): World {
  const installation = trueInstallationOf(settings);
  const { arrayOn, arrays, tags, tagPosition } = installation;
  const onGround = arrayOn === 'ground' ? arrays.map(({ position }) => position) : [tagPosition, ...tags.values()];
  const levelM = Math.max(...onGround.map((position) => position[2] + CLEARANCE_M), 0);
  const radio = {
    array: arrayOf(settings),
    pattern: simulatedPatternOf(settings),
    slotUs: settings.slot_us ?? 1,
    phy: settings.phy ?? '1M',
    wrap: settings.sim_wrap,
    snrDb: settings.sim_snr_db,
    elementErrorDeg: settings.sim_element_error_deg,
    ground: { reflection: settings.sim_reflection, levelM },
    seed: settings.sim_seed,
  };
  const field: Field = {
    turn: radians(settings.sim_turn_deg),
    arrayTilt: [radians(settings.sim_tilt_deg[0]), radians(settings.sim_tilt_deg[1])],
    padTilt: [radians(settings.sim_pad_tilt_deg[0]), radians(settings.sim_pad_tilt_deg[1])],
    rocking: radians(settings.sim_pad_rocking_deg),
    silentBelowM: settings.sim_silent_below_m,
    mirrored: settings.sim_mirrored,
  };
  return new World(installation, radio, field, settings.tag?.[0]);
}

/** A piece of a receiver's text, and the truth behind it. */
export interface Printed {
  readonly kind: Kind;
  readonly text: string;
  readonly array: string;
  readonly tag: string;
  readonly trueLosNed: Vec3;
}

/** The receivers of `sim_receiver`, one of each at every array. What they print is read as a real one's would be. */
export class SimulatedReceivers {
  readonly world: World;
  /** Of the anchors that take commands. Those of `ublox-smoothed` take none, and stay as they were shipped. */
  readonly anchor: AnchorSettings = { enabled: true, smoothing: false, azimuth: false };
  private readonly kinds: readonly Kind[];
  private readonly random: Random;
  private readonly consoles = new Map<string, Console>();
  private readonly decoders = new Map<Kind, NamedDecoder>();
  private readonly read: Reading[] = [];
  private time = 0;
  private counter = 0;

  constructor(private readonly settings: Settings) {
    this.world = worldOf(settings);
    this.kinds = settings.sim_receiver.filter((kind) => kind !== 'iq');
    this.random = new Random(7919 + settings.sim_seed);
  }

  /** What the node gets of one packet from each tag, so long after the start. */
  hear(time: number, elapsedS: number, truth: Truth): Input[] {
    this.time = time;
    const readings = this.print(time, elapsedS, truth).flatMap(({ kind, text, array, tag, trueLosNed }) => {
      this.decoderOf(kind).push(Buffer.from(text));
      return this.read.splice(0).map((reading) => ({ ...reading, array, tag, trueLosNed }));
    });
    return [...readings, ...(this.isSilent(elapsedS) ? [] : this.frames(time, truth))];
  }

  /** The text that they print of it. */
  print(time: number, elapsedS: number, truth: Truth): Printed[] {
    const { world, kinds, settings } = this;
    const counter = this.counter++;
    if (kinds.length === 0 || this.isSilent(elapsedS)) return [];
    return [...world.tags.keys()].flatMap((tag) =>
      world.shots(time, truth, tag).flatMap(({ array, tagNed, arrayNed, nedFromArray }) => {
        const line = subtract(tagNed, arrayNed);
        const [top, left, back] = rotate(inverse(nedFromArray), unit(line));
        const rssiDbm = receivedPowerDbm(TAG.powerDbm, norm(line), TAG.waveNumber, -back);
        if (rssiDbm < SENSITIVITY_DBM) return [];
        const outlook: Vec3 = [settings.sim_mirrored ? left : -left, top, -back];
        const arrival = { time, array, tag, counter, outlook, rangeM: norm(line), rssiDbm };
        return kinds.map((kind) => {
          const text = this.consoleOf(kind, `${array} ${tag}`).print(arrival);
          return { kind, text, array, tag, trueLosNed: unit(line) };
        });
      }),
    );
  }

  private isSilent(elapsedS: number): boolean {
    const [fromS, toS] = this.settings.sim_silent_s ?? [0, 0];
    return elapsedS >= fromS && elapsedS < toS;
  }

  private frames(time: number, truth: Truth): Input[] {
    const { world, settings } = this;
    const hasBoard = settings.sim_receiver.includes('iq');
    if (!hasBoard && !settings.sim_ranges) return [];
    return [...world.tags.keys()]
      .flatMap((tag) => world.frames(time, truth, tag))
      .flatMap((frame): Input[] => {
        const heard: Input[] = hasBoard ? [{ kind: 'frame', frame }] : [];
        if (!settings.sim_ranges) return heard;
        const { array, tag } = frame;
        return [{ kind: 'range', source: 'simulation', time, array, tag, rangeM: world.rangeOf(frame) }, ...heard];
      });
  }

  private consoleOf(kind: Kind, path: string): Console {
    const { random, anchor, consoles } = this;
    const create = {
      ublox: () => new UbloxConsole(anchor, random),
      'ublox-smoothed': () => new UbloxConsole({ enabled: true, smoothing: true, azimuth: false }, random),
      silabs: () => new SilabsConsole(random),
      angles: () => new AnglesConsole(random),
      'channel-sounding': () => new ChannelSoundingConsole(random),
    };
    const console = consoles.get(`${kind} ${path}`) ?? create[kind]();
    consoles.set(`${kind} ${path}`, console);
    return console;
  }

  private decoderOf(kind: Kind): NamedDecoder {
    const { decoders, settings } = this;
    const ignore = (): void => undefined;
    // An anchor that takes commands has told us its convention, and turned its smoothing off.
    const anchor =
      kind === 'ublox' ? ({ convention: 'direct', unsmoothed: true } as const) : { convention: settings.ublox_angle };
    const decoder =
      decoders.get(kind) ??
      new NamedDecoder({ reading: (reading) => this.read.push(reading), warn: ignore, refuse: ignore }, anchor, {
        place: () => ({ time: this.time }),
        now: () => this.time,
      });
    decoders.set(kind, decoder);
    return decoder;
  }
}
