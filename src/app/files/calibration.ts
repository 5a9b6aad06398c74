import { z } from 'zod';
import { UserError } from '../../core/errors';
import { readYaml } from '../../core/yaml';
import { angle, boresight, firstProblem, integer, name, number, place, rollAndPitch, tagPlaces, text } from './values';

export const CALIBRATION_VERSION = 1;
/** Of a calibration that holds a survey with no key. */
const UNKEYED_SURVEY_VERSION = 2;
/** Of one that holds the places of tags. */
const TAGS_VERSION = 3;
/** Of one that holds a survey and says whose it is. */
export const SURVEY_VERSION = 4;
/** Of one that holds a taught approach. */
export const TAUGHT_VERSION = 5;
const metres = number(-100, 100);
const taughtBearing = z
  .tuple([metres, metres, metres, number(-1, 1), number(-1, 1), integer(1, 1e6)])
  .refine(([x, y, z]) => Math.hypot(x, y, z) > 0, 'expected a place that is not the array itself');
const survey = z.strictObject({
  key: z.strictObject({ receiver: text, tags: z.array(text).max(32), vehicle: integer(1, 255).optional() }).optional(),
  pad_place: place,
  place_sigma_m: number(0, 100),
  turn_sigma_deg: number(0, 180).optional(),
  slight_tilt_deg: rollAndPitch.optional(),
  wind_ne: z.tuple([number(-100, 100), number(-100, 100)]).optional(),
  compass_error_deg: angle.optional(),
  drag: z.tuple([number(1e-5, 100), number(1e-5, 100)]).optional(),
  flight: z
    .strictObject({
      saved_at: z.number(),
      gnss: z.enum(['lost', 'jammed', 'frozen', 'wrong']).optional(),
      handed_over: z.boolean(),
    })
    .optional(),
});
export const calibrationSchema = z.strictObject({
  version: z.literal(
    [CALIBRATION_VERSION, UNKEYED_SURVEY_VERSION, TAGS_VERSION, SURVEY_VERSION, TAUGHT_VERSION],
    `expected ${CALIBRATION_VERSION} to ${TAUGHT_VERSION}; a later one needs a later bluebearing`,
  ),
  boresight,
  twist_deg: angle,
  latency_s: number(-1, 1).optional(),
  channel_offsets: z
    .record(z.string().regex(/^2[45]\d\d(\.\d+)?$/), z.tuple([number(-0.3, 0.3), number(-0.3, 0.3)]))
    .default({}),
  survey: survey.optional(),
  tags: tagPlaces.optional(),
  taught: z.record(name, z.array(taughtBearing).min(1).max(100)).optional(),
});
export type Calibration = z.output<typeof calibrationSchema>;

export async function loadCalibration(path: string): Promise<Calibration> {
  const parsed = calibrationSchema.safeParse(await readYaml(path));
  if (!parsed.success)
    throw new UserError(`${path} is not a calibration that this bluebearing reads: ${firstProblem(parsed.error)}`);
  return parsed.data;
}
