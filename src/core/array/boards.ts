import type { Vec3 } from '../geometry/vector';
import { DEFAULT_PATTERN, type AntennaArray } from './antenna-array';
import type { ExplicitSampling } from './frame';
import { fullSampleCount, REFERENCE_SAMPLES } from './schedule';

/** An antenna board other than Nordic's. */
export interface Board {
  readonly elements: AntennaArray;
  readonly pattern?: readonly number[];
  /** It is one line, which is of use only with its face to the horizon. */
  readonly upright?: boolean;
  readonly timed?: RadioTiming;
}

/** Of a radio with timing of its own. */
interface RadioTiming {
  /** The slots, in µs, with which it gives a report of so many samples. */
  slotsFor(count: number): readonly (1 | 2)[];
  /** The usable samples and when they were taken, and the reference period's, one a microsecond. */
  read(
    iq: readonly number[],
    slotUs: number,
    pattern: readonly number[],
  ): { iq: number[]; sampling: ExplicitSampling; reference: number[] };
}

export const BOARD_NAMES = 'nordic, corehw, boostxl-aoa, line:N,SPACING or circle:N,RADIUS, in metres';
const MAX_ELEMENTS = 64;
const MAX_SIZE_M = 2;

function boardOf(places: readonly Vec3[], ids = [...places.keys()]): Board {
  return { elements: new Map(places.map((place, n) => [ids[n], place])), pattern: [...places.keys()] };
}

/** From left to right, seen from the front. */
const line = (length: number, spacingM: number): Board => ({
  ...boardOf(Array.from({ length }, (_, n) => [0, (n - (length - 1) / 2) * spacingM, 0])),
  upright: true,
});

/** Clockwise from the top, seen from the front. */
const circle = (length: number, radiusM: number): Board =>
  boardOf(
    Array.from({ length }, (_, n) => [
      radiusM * Math.cos((2 * Math.PI * n) / length),
      radiusM * Math.sin((2 * Math.PI * n) / length),
      0,
    ]),
  );

/** CHW1010-ANT2-1.1, row by row from the front, as in wathne/datbac-2025. The data sheet is not public. */
const COREHW_IDS = [13, 12, 11, 9, 14, 15, 10, 8, 1, 0, 5, 7, 2, 3, 4, 6];
const COREHW_PITCH_M = 0.0375;
const COREHW = boardOf(
  COREHW_IDS.map((_, n) => [(1.5 - (n >> 2)) * COREHW_PITCH_M, ((n & 3) - 1.5) * COREHW_PITCH_M, 0]),
  COREHW_IDS,
);

const TI_RAW_RATE = 4;
const TI_RAW_SAMPLES = 156 * TI_RAW_RATE;
/** `AOA_RES_MAX_SIZE` of its two chips' passive receivers, which keep the start of an unfiltered tone, and switch every 4 µs. */
const TI_PASSIVE_SAMPLES = [511, 512];

function tiSlotsFor(count: number): (1 | 2)[] {
  if (TI_PASSIVE_SAMPLES.includes(count)) return [2];
  return ([1, 2] as const).filter(
    (us) => count === TI_RAW_SAMPLES || [1, 2, 3, 4].includes(count / fullSampleCount(us)),
  );
}

/**
 * From AOA.c in TI's SimpleLink SDK: the reference period, then the slots from the pattern's first antenna, all at up to 4 MHz. Unfiltered reports
 * hold the switch slots too, at 4 MHz. With 2 µs slots, the first sample is 4 µs after the last reference sample.
 */
const tiRead: RadioTiming['read'] = (iq, slotUs, pattern) => {
  const raw = [TI_RAW_SAMPLES, ...TI_PASSIVE_SAMPLES].includes(iq.length / 2);
  const rate = raw ? TI_RAW_RATE : iq.length / 2 / fullSampleCount(slotUs);
  const visit = raw ? 2 * slotUs * rate : rate;
  const kept = Array.from({ length: iq.length / 2 }, (_, n) => {
    const switched = n - REFERENCE_SAMPLES * rate;
    if (switched < 0) return { n, timeUs: n / rate, id: pattern[0] };
    const slot = Math.floor(switched / visit);
    const within = switched % visit;
    const timeUs = raw ? n / rate : REFERENCE_SAMPLES - 1 + 2 * slotUs * (slot + 1) + within / rate;
    return raw && within < visit / 2 ? undefined : { n, timeUs, id: pattern[slot % pattern.length] };
  }).filter((sample) => sample !== undefined);
  return {
    iq: kept.flatMap(({ n }) => [iq[2 * n], iq[2 * n + 1]]),
    sampling: { timesUs: kept.map(({ timeUs }) => timeUs), elements: kept.map(({ id }) => id) },
    reference: iq.filter((_, n) => (n >> 1) % rate === 0),
  };
};

/** Either of its two arrays: three antennas, 35 mm apart. */
const BOOSTXL: Board = { ...line(3, 0.035), timed: { slotsFor: tiSlotsFor, read: tiRead } };

/** Undefined if there is no such board, and for Nordic's own. */
export function boardNamed(name = ''): Board | undefined {
  const [kind, ...figures] = name.toLowerCase().split(/[:,]/);
  const [count, sizeM] = figures.map(Number);
  if (figures.length === 0) {
    if (/^corehw/.test(kind)) return COREHW;
    return /^(ti|(ti-)?boostxl(-aoa)?)$/.test(kind) ? BOOSTXL : undefined;
  }
  if (figures.length !== 2 || !Number.isInteger(count) || count < 2 || count > MAX_ELEMENTS || !(sizeM > 0))
    return undefined;
  if (kind === 'line' && (count - 1) * sizeM <= MAX_SIZE_M) return line(count, sizeM);
  return kind === 'circle' && count > 2 && 2 * sizeM <= MAX_SIZE_M ? circle(count, sizeM) : undefined;
}

/** What a receiver that takes our orders is asked for, when no pattern is given. */
export const patternToAsk = (board?: Board): readonly number[] =>
  board ? (board.pattern ?? [...board.elements.keys()]) : DEFAULT_PATTERN;
