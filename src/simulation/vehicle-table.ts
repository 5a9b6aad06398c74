import type { Input } from '../core/input';
import type { AttitudeMeasurement } from '../core/measurement';
import { round } from '../core/statistics';
import type { Scenario } from './scenario';
import { sceneInputs } from './scripted-flight';

/** An autopilot counts from its own boot, which was this long before the radio's. */
const BOOTED_S = 83.25;
const HEADER = 'time_s,qw,qx,qy,qz,height_m,latitude_deg,longitude_deg,altitude_m\n';

function rowOf(inputs: readonly Input[]): string {
  const attitude = inputs.find((input): input is AttitudeMeasurement => input.kind === 'attitude');
  if (!attitude) return '';
  const { w, x, y, z } = attitude.nedFromBody;
  const heightM = inputs.find((input) => input.kind === 'height')?.heightM;
  const [latitude, longitude, altitudeM] = inputs.find((input) => input.kind === 'gnss')?.position ?? [];
  const cells = [attitude.time + BOOTED_S, w, x, y, z, heightM, latitude, longitude, altitudeM];
  return `${cells.map((cell) => (cell === undefined ? '' : round(cell, 8))).join()}\n`;
}

/** What the vehicle of a scene would log of itself, as CSV. */
export function* vehicleTable(scenario: Scenario, durationS?: number): Generator<string> {
  yield HEADER;
  for (const inputs of sceneInputs(scenario, durationS)) yield rowOf(inputs);
}
