// The chain as the commands run it, but in this process, which is quicker.
import { from } from 'rxjs';
import { navigate } from '../../src/app/chain/navigate';
import { offlineBearings } from '../../src/app/chain/offline';
import { bearingRow } from '../../src/app/cli/rows';
import { fileLayer, resolveSettings } from '../../src/app/config/layers';
import { readRecording } from '../../src/app/files/recordings';
import { pipelineOf } from '../../src/app/plan/geometry';
import { readingOf } from '../../src/app/plan/sources';
import { diagnose } from '../../src/tools/check/diagnosis';
import { collect } from './product';

export const settingsOf = async ({ config, ...values } = {}) =>
  resolveSettings([...(config ? [await fileLayer(config)] : []), { values }]);

/** What `estimate` and `check` make of a file, or of a list of frames. */
export async function estimate(source, values) {
  const settings = await settingsOf(values);
  const [outcomes, said] = [[], []];
  const batches = Array.isArray(source)
    ? [source.map((frame) => ({ kind: 'frame', frame }))]
    : readRecording(readingOf(settings, source), (_, message) => said.push(message));
  for await (const batch of offlineBearings(batches, pipelineOf(settings))) outcomes.push(...batch);
  const rows = outcomes.map((outcome, n) => bearingRow(n, outcome));
  return {
    outcomes,
    rows,
    said: said.join('\n'),
    kept: rows.filter(({ status }) => status === 'ok'),
    faults: diagnose(outcomes).filter(({ level }) => level === 'error'),
  };
}

/** What `run` makes of these inputs. */
export async function updates(values, inputs, more = {}) {
  return collect(from(inputs).pipe(navigate({ ...pipelineOf(await settingsOf(values)), ...more })));
}

/** The same, of the reports among them. */
export const steps = async (values, inputs, more = {}) =>
  (await updates(values, inputs, more)).flatMap(({ step }) => step ?? []);
