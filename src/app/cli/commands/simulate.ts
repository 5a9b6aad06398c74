import { createServer } from 'node:net';
import type { Duplex } from 'node:stream';
import { steadyClock } from '../../../core/clock';
import { UserError } from '../../../core/errors';
import { parseEndpoint } from '../../../core/link/address';
import { listenOn } from '../../../core/link/network';
import { toJsonLine } from '../../../receivers/text/json-lines';
import { openPseudoTerminal } from '../../../simulation/pseudo-terminal';
import type { Scenario } from '../../../simulation/scenario';
import { sceneInputs } from '../../../simulation/scripted-flight';
import { vehicleTable } from '../../../simulation/vehicle-table';
import { recordedAir, sceneAir } from '../../../simulation/virtual-air';
import { sceneText, virtualBoard, virtualConsole, type VirtualReceiver } from '../../../simulation/virtual-receiver';
import type { Key, Settings } from '../../config/schema';
import { settingsOf, type Request } from '../../config/settings';
import { readRecording } from '../../files/recordings';
import { scenarioOf } from '../../plan/scenario';
import { readingOf } from '../../plan/sources';
import { untilStopped } from '../signals';
import { notify, print, printAll, say } from '../terminal';

const TICK_MS = 2;
const MAX_UNSENT_BYTES = 4096;

export async function simulate(request: Request): Promise<void> {
  const given = await settingsOf(request, notify);
  // A configuration's source, recording and page belong to the run that this stands in for.
  const own = (key: Key): object => (request.given.values[key] === undefined ? { [key]: undefined } : {});
  const settings: Settings = { ...given, ...own('source'), ...own('record'), ...own('format'), ...own('listen') };
  const { record, format, source, listen } = settings;
  const hasBoard = settings.sim_receiver.includes('iq');
  if (format !== undefined && format !== 'csv' && format !== (hasBoard ? 'jsonl' : 'text'))
    throw new UserError(
      "simulate writes frames only as --format jsonl, another receiver's output only as --format text, and the vehicle's log as --format csv",
    );
  if ((record ?? format) && (source ?? listen))
    throw new UserError(
      '--record and --format write a simulated scene, and serve nothing; leave out --source and --listen',
    );
  if (record) {
    await (await import('./simulate-recording.js')).recordScene(settings, record, notify);
    say(`wrote ${record}`);
    return;
  }
  if (settings.sim_receiver.length > 1 && (hasBoard || !format))
    throw new UserError('one port or file has one kind of receiver; run simulate once for each --sim-receiver');
  if (settings.vehicles && format !== 'jsonl')
    throw new UserError('a fleet is played by "run", or written by "simulate --record"; leave out --vehicles');
  if (!format) return serve(settings, await receiverOf(settings));
  const scenario = scenarioOf(settings);
  const radioText = hasBoard ? frameLines : sceneText;
  for (const text of (format === 'csv' ? vehicleTable : radioText)(scenario, settings.duration_s))
    if (text && !(await printAll(text))) return;
}

async function receiverOf(settings: Settings): Promise<VirtualReceiver> {
  const { source, rate_hz: rateHz, loop: repeats = false } = settings;
  const scenario = scenarioOf(settings);
  const hasBoard = scenario.receivers.includes('iq');
  if (!source) return hasBoard ? virtualBoard(sceneAir(scenario)) : virtualConsole(scenario);
  if (!hasBoard) throw new UserError('only an IQ board can play a recording; replay it with "run --source"');
  const recorded = readRecording(readingOf(settings, source), notify);
  return virtualBoard(await recordedAir(source, recorded, { rateHz, repeats }, notify));
}

function* frameLines(scenario: Scenario, durationS?: number): Generator<string> {
  for (const inputs of sceneInputs(scenario, durationS))
    yield inputs.map((input) => (input.kind === 'frame' ? `${toJsonLine(input.frame)}\n` : '')).join('');
}

/** Prints the source to give a host, and plays a receiver until stopped. */
async function serve(settings: Settings, { name, flags, plugIn }: VirtualReceiver): Promise<void> {
  const stopped = untilStopped(settings.duration_s);
  const start = steadyClock();
  let host: Duplex | undefined;
  const device = plugIn((bytes) => {
    if (host?.writable && host.writableLength < MAX_UNSENT_BYTES) host.write(bytes);
  });
  const attach = (stream: Duplex): void => {
    host?.destroy();
    host = stream.on('data', (bytes: Buffer) => device.receive(bytes)).on('error', () => undefined);
  };

  const server = createServer({ noDelay: true }, attach);
  const endpoint = settings.listen === undefined ? undefined : parseEndpoint(settings.listen);
  let source: string;
  if (endpoint) {
    const { port } = await listenOn(server, endpoint);
    source = `tcp:${endpoint.host}:${port}`;
  } else {
    const { path, stream } = await openPseudoTerminal();
    attach(stream);
    source = path;
  }
  print(source);
  say(`a virtual ${name} is ready; in another terminal: bluebearing run --source ${source}${flags}`);
  const ticking = setInterval(() => device.advance(steadyClock() - start), TICK_MS);
  await stopped;
  clearInterval(ticking);
  host?.destroy();
  server.close();
}
