import { fileError, UserError } from '../../core/errors';
import { radians, type Vec3 } from '../../core/geometry/vector';
import { TableReader, type TableRow } from '../../logs/table';
import type { LogFile } from '../../logs/read';
import { ByteSource, statOf } from '../../recording/files';
import { Series } from '../../tools/align/series';
import { angleRow, truthOfAngles, type Truth } from '../../tools/score/truth';
import { logFormatAt } from '../files/vehicle-logs';

/** What `--truth` names. */
export type TruthGiven =
  | { readonly kind: 'gnss' }
  /** Places on the earth, on a clock of their own. */
  | { readonly kind: 'track'; readonly file: LogFile }
  /** From the pad, on the radio's clock. */
  | { readonly kind: 'places'; readonly placeAt: (time: number) => Vec3 | undefined }
  | { readonly kind: 'angles'; readonly truth: Truth };

const FORMS = 'expected gnss, a CSV file, N,E,D in metres from the pad, or AZIMUTH[,ELEVATION] in degrees';

function fixedOf(text: string): TruthGiven {
  const numbers = text.split(',').map((part) => (part.trim() === '' ? NaN : Number(part)));
  const [a, b, c] = numbers;
  if (numbers.length > 3 || !numbers.every(Number.isFinite) || (numbers.length === 2 && Math.abs(b) > 90))
    throw new UserError(`bad --truth "${text}": there is no such file; ${FORMS}`);
  if (numbers.length === 3) return { kind: 'places', placeAt: () => [a, b, c] };
  const truly = { azimuth: radians(a), elevation: numbers.length === 2 ? radians(b) : undefined };
  return { kind: 'angles', truth: () => truly };
}

async function* rowsIn(path: string): AsyncGenerator<TableRow> {
  const table = new TableReader();
  try {
    for await (const chunk of new ByteSource(path)) yield* table.push(chunk);
    yield* table.end();
  } catch (error) {
    throw fileError('read', path, error);
  }
}

/** Between its rows, the tag is taken to move steadily. */
async function tableOf(path: string): Promise<TruthGiven> {
  const [places, directions] = [new Series(3), new Series(3)];
  let hasElevation = false;
  for await (const { time, north, east, down, height, azimuth, elevation, latitude } of rowsIn(path)) {
    if (Number.isFinite(latitude) && places.length + directions.length === 0)
      return { kind: 'track', file: { path, format: 'table' } };
    places.add(time, [north, east, down || -height || 0]);
    directions.add(time, angleRow(azimuth, elevation));
    hasElevation ||= Number.isFinite(elevation);
  }
  if (places.length > 1) return { kind: 'places', placeAt: (time) => places.at(time, Infinity) as Vec3 | undefined };
  if (directions.length > 1) return { kind: 'angles', truth: truthOfAngles(directions, hasElevation) };
  throw new UserError(
    `${path} holds no truth: it needs two rows or more, with time_s and one of latitude_deg, north_m or azimuth_deg`,
  );
}

export async function truthGiven(text: string): Promise<TruthGiven> {
  if (text === 'gnss') return { kind: 'gnss' };
  if (!statOf(text)) return fixedOf(text);
  const format = await logFormatAt(text);
  return format && format !== 'table' ? { kind: 'track', file: { path: text, format } } : tableOf(text);
}
