// The chain as the commands run it, but in this process, which is quicker.
const { from } = require('rxjs');
const { pipelineOf } = require('../../dist/config/derive');
const { fileLayer, resolveSettings } = require('../../dist/config/layers');
const { bearingRow } = require('../../dist/cli/rows');
const { diagnose } = require('../../dist/health/diagnosis');
const { offlineBearings } = require('../../dist/node/offline');
const { readRecording } = require('../../dist/node/recordings');
const { navigate } = require('../../dist/pipeline/navigate');
const { collect } = require('./product');

const settingsOf = async ({ config, ...values } = {}) =>
  resolveSettings([...(config ? [await fileLayer(config)] : []), { values }]);

/** What `estimate` and `check` make of a file, or of a list of frames. */
async function estimate(source, values) {
  const settings = await settingsOf(values);
  const [outcomes, said] = [[], []];
  const batches = Array.isArray(source)
    ? [source.map((frame) => ({ kind: 'frame', frame }))]
    : readRecording(source, settings, (_, message) => said.push(message));
  for await (const batch of offlineBearings(batches, pipelineOf(settings))) outcomes.push(...batch);
  const rows = outcomes.map((outcome, n) => bearingRow(n, outcome));
  return {
    outcomes,
    rows,
    said: said.join('\n'),
    kept: rows.filter(({ status }) => status === 'ok'),
    faults: diagnose(outcomes).filter(({ level }) => level === 'fault'),
  };
}

/** What `run` makes of these inputs. */
async function steps(values, inputs, more) {
  return collect(from(inputs).pipe(navigate({ ...pipelineOf(await settingsOf(values)), ...more })));
}

module.exports = { settingsOf, estimate, steps };
