import { printable } from '../../../core/errors';
import { mountAngles } from '../../../core/geometry/frames';
import { degrees } from '../../../core/geometry/vector';
import type { MountedArray, TaughtBearing } from '../../../core/installation';
import { round } from '../../../core/statistics';
import { fitDock } from '../../../tools/calibrate/dock-fit';
import type { FlightLog } from '../../../tools/calibrate/flight-log';
import type { PipelineSettings } from '../../chain/navigate';
import { TAUGHT_VERSION, type Calibration } from '../../files/calibration';

function rowOf({ lineArray, error, count }: TaughtBearing): NonNullable<Calibration['taught']>[string][number] {
  const [x, y, z, errorX, errorY] = [...lineArray, ...error].map((part) => round(part, 4));
  return [x, y, z, errorX, errorY, count];
}

/** What `calibrate --dock` writes, and what it prints. */
export function calibrateDock(
  { heard, motion }: FlightLog,
  { installation, fixedHeightM = 0 }: PipelineSettings,
  mounted: MountedArray,
): { calibration: Calibration; lines: string[] } {
  const odometry = motion.filter((input) => input.kind === 'odometry');
  const onTime = heard.map((each) => ({ ...each, time: each.time - mounted.latencyS }));
  const fit = fitDock(onTime, odometry, installation, mounted, fixedHeightM);
  const [heading, elevation, twist] = mountAngles(fit.carrierFromArray).map((angle) => round(angle, 3));
  const tags = [...fit.tags].map(([name, { place, sigmaM }]) => {
    const [x, y, z] = place.map((part) => round(part, 3));
    return { name, place: [x, y, z] as [number, number, number], sigmaM };
  });
  return {
    calibration: {
      version: TAUGHT_VERSION,
      boresight: [heading, elevation],
      twist_deg: twist,
      channel_offsets: {},
      tags: Object.fromEntries(tags.map(({ name, place }) => [name, place])),
      taught: Object.fromEntries([...fit.taught].map(([name, own]) => [name, own.map(rowOf)])),
    },
    lines: [
      ...tags.map(({ name, place: [x, y, z], sigmaM }) =>
        printable(
          `tag              ${name}: ${x} m forward, ${y} m right, ${z} m down${fit.keepsLayout ? '' : `, to ±${sigmaM.toFixed(3)} m`}`,
        ),
      ),
      `layout           ${fit.keepsLayout ? 'as listed in tags, and moved to where the robot stopped' : 'from the drive alone'}`,
      `taught           ${[...fit.taught.values()].flat().length} bearings`,
      `array's heading  ${heading.toFixed(1)}°`,
      `error left       ${degrees(fit.medianError).toFixed(1)}° (median)`,
    ],
  };
}
