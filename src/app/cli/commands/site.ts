import { UserError } from '../../../core/errors';
import { rms } from '../../../core/statistics';
import { elevationErrors } from '../../../tools/site/elevation-error';
import { drawSite } from '../../../tools/site/picture';
import { settingsOf, type Request } from '../../config/settings';
import { arrayOf, simulatedPatternOf } from '../../plan/geometry';
import { newOutputFile } from '../output-file';
import { notify, printAll } from '../terminal';

export type SiteFlags = Readonly<Record<'arrayHeightM' | 'pitchDeg' | 'reflection' | 'rangeM' | 'output', string>>;

const BANDS_DEG = [3, 10, 20, 30, 45, 60, 70, 80, 90];

function within(text: string, flag: string, low: number, high: number): number {
  if (!(text.trim() !== '' && Number(text) >= low && Number(text) <= high))
    throw new UserError(`bad ${flag}: expected a number from ${low} to ${high}`);
  return Number(text);
}

export async function site(request: Request, flags: SiteFlags): Promise<void> {
  // These two flags are the command's own, though settings have their names.
  const values = { ...request.given.values, array_height_m: undefined, range_m: undefined };
  const settings = await settingsOf({ ...request, given: { values } }, notify);
  const { output } = flags;
  const place = {
    array: arrayOf(settings),
    pattern: simulatedPatternOf(settings),
    heightM: within(flags.arrayHeightM, '--array-height-m', 0.05, 100),
    pitchDeg: within(flags.pitchDeg, '--pitch-deg', -30, 90),
    twistDeg: settings.twist_deg,
    reflection: within(flags.reflection, '--reflection', 0, 1),
    rangeM: within(flags.rangeM, '--range-m', 5, 1000),
    fieldOfViewDeg: settings.field_of_view_deg,
  };
  if (!/\.svg$/i.test(output)) throw new UserError('bad --output: the picture is SVG, so its name must end in .svg');
  const write = newOutputFile(output);
  const errors = elevationErrors(place);
  await write(drawSite(place, errors));

  const rows = BANDS_DEG.slice(1).map((high, n) => {
    const band = errors.filter(({ elevationDeg }) => elevationDeg >= BANDS_DEG[n] && elevationDeg < high);
    const cells = (['beamformer', 'twoRay'] as const).map((method) => {
      const kept = band.flatMap((point) => point[method] ?? []);
      return (
        kept.length > 0
          ? `${rms(kept).toFixed(2)}° (${Math.round((100 * kept.length) / band.length)}% kept)`
          : 'no bearings'
      ).padEnd(22);
    });
    return `${`${BANDS_DEG[n]}° to ${high}°`.padEnd(12)}${cells.join('')}`.trimEnd();
  });
  await printAll(
    `RMS elevation error, simulated\nelevation   beamformer            --ground-reflection\n${rows.join('\n')}\nwrote ${output}\n`,
  );
}
