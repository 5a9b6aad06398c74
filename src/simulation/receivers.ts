import { inverse, rotate } from '../core/geometry/rotation';
import { norm, subtract, unit, type Vec3 } from '../core/geometry/vector';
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
import type { ReceiverKind, Scenario } from './scenario';
import { World } from './world';
import type { Truth } from './scenes';

type Kind = Exclude<ReceiverKind, 'iq'>;

const TAG = { powerDbm: 4, waveNumber: 51.1 };

/** A piece of a receiver's text, and the truth behind it. */
export interface Printed {
  readonly kind: Kind;
  readonly text: string;
  readonly array: string;
  readonly tag: string;
  readonly trueLosNed: Vec3;
}

/** A scenario's receivers, one of each at every array. What they print is read as a real one's would be. */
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

  constructor(private readonly scenario: Scenario) {
    this.world = new World(scenario);
    this.kinds = scenario.receivers.filter((kind) => kind !== 'iq');
    this.random = new Random(7919 + scenario.seed);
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
    const { world, kinds, scenario } = this;
    const counter = this.counter++;
    if (kinds.length === 0 || this.isSilent(elapsedS)) return [];
    return [...world.tags.keys()].flatMap((tag) =>
      world.shots(time, truth, tag).flatMap(({ array, tagNed, arrayNed, nedFromArray }) => {
        const line = subtract(tagNed, arrayNed);
        const [top, left, back] = rotate(inverse(nedFromArray), unit(line));
        const rssiDbm = receivedPowerDbm(TAG.powerDbm, norm(line), TAG.waveNumber, -back);
        if (rssiDbm < SENSITIVITY_DBM) return [];
        const outlook: Vec3 = [scenario.field.mirrored ? left : -left, top, -back];
        const arrival = { time, array, tag, counter, outlook, rangeM: norm(line), rssiDbm };
        return kinds.map((kind) => {
          const text = this.consoleOf(kind, `${array} ${tag}`).print(arrival);
          return { kind, text, array, tag, trueLosNed: unit(line) };
        });
      }),
    );
  }

  private isSilent(elapsedS: number): boolean {
    const [fromS, toS] = this.scenario.silentS ?? [0, 0];
    return elapsedS >= fromS && elapsedS < toS;
  }

  private frames(time: number, truth: Truth): Input[] {
    const { world, scenario } = this;
    const hasBoard = scenario.receivers.includes('iq');
    if (!hasBoard && !scenario.hasRanges) return [];
    return [...world.tags.keys()]
      .flatMap((tag) => world.frames(time, truth, tag))
      .flatMap((frame): Input[] => {
        const heard: Input[] = hasBoard ? [{ kind: 'frame', frame }] : [];
        if (!scenario.hasRanges) return heard;
        const { array, tag } = frame;
        return [{ kind: 'range', source: 'simulation', time, array, tag, rangeM: world.rangeOf(frame) }, ...heard];
      });
  }

  private consoleOf(kind: Kind, path: string): Console {
    const { random, anchor, consoles, world } = this;
    const { hardware } = world;
    const create = {
      ublox: () => new UbloxConsole(anchor, random, hardware),
      'ublox-smoothed': () => new UbloxConsole({ enabled: true, smoothing: true, azimuth: false }, random, hardware),
      silabs: () => new SilabsConsole(random, hardware),
      angles: () => new AnglesConsole(random, hardware),
      'channel-sounding': () => new ChannelSoundingConsole(random),
    };
    const console = consoles.get(`${kind} ${path}`) ?? create[kind]();
    consoles.set(`${kind} ${path}`, console);
    return console;
  }

  private decoderOf(kind: Kind): NamedDecoder {
    const { decoders, scenario } = this;
    const ignore = (): void => undefined;
    // An anchor that takes commands has told us its convention, and turned its smoothing off.
    const anchor =
      kind === 'ublox' ? ({ convention: 'direct', unsmoothed: true } as const) : { convention: scenario.ubloxAngle };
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
