import { rms } from '../core/statistics';
import { AngleSensor, Smoother, UBLOX_ERRORS, type Outlook, type SensorErrors } from './angle-sensor';
import type { Random } from './random';

/** One packet, as it truly reaches one array. */
export interface Arrival {
  readonly time: number;
  readonly array: string;
  readonly tag: string;
  readonly counter: number;
  readonly outlook: Outlook;
  readonly rangeM: number;
  readonly rssiDbm: number;
}

/** What one receiver prints of one tag. */
export interface Console {
  /** Empty if the packet is missed. */
  print(arrival: Arrival): string;
}

const DEG = Math.PI / 180;

/** The settings of a u-blox anchor that shape its events. */
export interface AnchorSettings {
  enabled: boolean;
  smoothing: boolean;
  /** Angle 1 is an azimuth, and not direct. */
  azimuth: boolean;
}

export class UbloxConsole implements Console {
  private readonly sensor: AngleSensor;
  private readonly smoothers = [new Smoother(5, 8), new Smoother(5, 8)];
  private bootedAt?: number;

  constructor(
    private readonly settings: AnchorSettings,
    private readonly random: Random,
    hardware?: Random,
  ) {
    this.sensor = new AngleSensor(UBLOX_ERRORS, random, hardware);
  }

  print({ time, array, tag, counter, outlook, rangeM, rssiDbm }: Arrival): string {
    const { settings, random } = this;
    this.bootedAt ??= time - random.uniform(5, 500);
    const raw = this.sensor.measure(outlook, rangeM);
    if (!raw || !settings.enabled) return '';
    const smoothed = raw.map((angleDeg, axis) => this.smoothers[axis].next(angleDeg));
    const [azimuthDeg, elevationDeg] = settings.smoothing ? smoothed : raw;
    const directDeg = Math.asin(Math.sin(azimuthDeg * DEG) * Math.cos(elevationDeg * DEG)) / DEG;
    const angles = [settings.azimuth ? azimuthDeg : directDeg, elevationDeg].map(Math.round).join();
    const channel = Math.floor(random.uniform(0, 37));
    const ms = Math.round(1000 * (time - this.bootedAt));
    return `\r\n+UUDF:${tag},${Math.round(rssiDbm)},${angles},0,${channel},"${array}","",${ms},${counter & 0xffff}\r\n`;
  }
}

/** No log of Silicon Labs' has a truth, so its bias is taken to be u-blox's. Its scatter is about that of one real log. */
const SILABS_ERRORS: SensorErrors = { biasDeg: 6, noiseDeg: () => 5, wild: 0.01, missed: 0.05 };

/** As `mosquitto_sub -v` prints the host program's messages. */
export class SilabsConsole implements Console {
  private readonly sensor: AngleSensor;
  private readonly smoothers = [new Smoother(1, 3), new Smoother(1, 3)];
  private recent: number[] = [];

  constructor(random: Random, hardware?: Random) {
    this.sensor = new AngleSensor(SILABS_ERRORS, random, hardware);
  }

  print({ array, tag, counter, outlook, rangeM, rssiDbm }: Arrival): string {
    const raw = this.sensor.measure(outlook, rangeM);
    if (!raw) return '';
    const [sidewaysDeg, upwardDeg] = raw.map((angleDeg, axis) => this.smoothers[axis].next(angleDeg));
    this.recent = [...this.recent, raw[0] - sidewaysDeg, raw[1] - upwardDeg].slice(-20);
    const [sideways, upward] = [sidewaysDeg * DEG, upwardDeg * DEG];
    const elevation = Math.asin(Math.cos(sideways) * Math.cos(upward));
    const scatterDeg = rms(this.recent) / 2;
    const message = {
      // Seen from the patch side, the board's own right is a quarter of a turn anticlockwise from its top.
      azimuth: Math.atan2(Math.sin(sideways) * Math.cos(upward), Math.sin(upward)) / DEG,
      azimuth_stdev: Math.min(180, scatterDeg / Math.cos(elevation)),
      elevation: elevation / DEG,
      elevation_stdev: scatterDeg,
      distance: 10 ** ((-45 - rssiDbm) / 20),
      distance_stdev: 0,
      sequence: counter & 0xffff,
    };
    return `silabs/aoa/angle/${array}/${tag} ${JSON.stringify(message, null, '\t')}\n`;
  }
}

const OTHER_NOISE_DEG = 2;
const OTHER_ERRORS: SensorErrors = { biasDeg: 2, noiseDeg: () => OTHER_NOISE_DEG, wild: 0, missed: 0.02 };

/** Some other sensor, which writes JSON Lines and states its noise. */
export class AnglesConsole implements Console {
  private readonly sensor: AngleSensor;

  constructor(random: Random, hardware?: Random) {
    this.sensor = new AngleSensor(OTHER_ERRORS, random, hardware);
  }

  print({ time, array, tag, outlook, rangeM }: Arrival): string {
    const angles = this.sensor.measure(outlook, rangeM)?.map((angleDeg) => Number(angleDeg.toFixed(2)));
    if (!angles) return '';
    const [azimuth, elevation] = angles;
    const record = {
      time_s: time,
      array,
      tag,
      azimuth_deg: azimuth,
      elevation_deg: elevation,
      sigma_deg: OTHER_NOISE_DEG,
    };
    return `${JSON.stringify(record)}\n`;
  }
}

/** Of `ifft`: an offset, a slow error that grows with the range, and the share of lines that have no value. */
const RANGER = { offsetM: 0.6, noiseM: 0.4, share: 0.2, shareLifeS: 20, nan: 0.02 };

/** Nordic's `ras_initiator`, which prints a median of its last nine procedures. */
export class ChannelSoundingConsole implements Console {
  private readonly smoother = new Smoother(9, 4);
  private share = 0;
  private time = -Infinity;

  constructor(private readonly random: Random) {}

  print({ time, rangeM }: Arrival): string {
    const { random } = this;
    const keep = Math.exp(-Math.abs(time - this.time) / RANGER.shareLifeS);
    this.time = time;
    this.share = keep * this.share + random.normal(RANGER.share * Math.sqrt(1 - keep ** 2));
    const ifft = this.smoother.next(rangeM * Math.exp(this.share) + RANGER.offsetM + random.normal(RANGER.noiseM));
    const shown = random.uniform() < RANGER.nan ? 'nan' : ifft.toFixed(2);
    const others = `phase_slope: ${(ifft + 0.6 + random.normal(0.3)).toFixed(2)}, rtt: ${(rangeM + 2 + random.normal(2)).toFixed(2)}`;
    return `I: Latest distance estimates on antenna path 0: ifft: ${shown}, ${others} meters\r\n`;
  }
}
