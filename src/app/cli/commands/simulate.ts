import { createServer } from 'node:net';
import type { Duplex } from 'node:stream';
import { steadyClock } from '../../../core/clock';
import { UserError } from '../../../core/errors';
import { parseEndpoint } from '../../../core/link/address';
import { listenOn } from '../../../core/link/network';
import { toJsonLine } from '../../../receivers/text/json-lines';
import { openPseudoTerminal } from '../../../simulation/pseudo-terminal';
import { sceneInputs } from '../../../simulation/scripted-flight';
import { sceneText, virtualBoard, virtualConsole, type VirtualReceiver } from '../../../simulation/virtual-receiver';
import type { Key, Settings } from '../../config/schema';
import { settingsOf, type Request } from '../../config/settings';
import { recordScene } from '../../files/scene-recording';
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
  if (format !== undefined && format !== (hasBoard ? 'jsonl' : 'text'))
    throw new UserError(
      "simulate writes frames only as --format jsonl, and another receiver's output only as --format text",
    );
  if ((record ?? format) && (source ?? listen))
    throw new UserError(
      '--record and --format write a simulated scene, and serve nothing; leave out --source and --listen',
    );
  if (record) return recordScene(settings, record, notify).then(() => say(`wrote ${record}`));
  if (settings.sim_receiver.length > 1 && (hasBoard || !format))
    throw new UserError('one port or file has one kind of receiver; run simulate once for each --sim-receiver');
  if (settings.vehicles && !(format && hasBoard))
    throw new UserError('a fleet is played by "run", or written by "simulate --record"; leave out --vehicles');
  if (!format) return serve(settings, hasBoard ? await virtualBoard(settings, notify) : virtualConsole(settings));
  for (const text of hasBoard ? frameLines(settings) : sceneText(settings, settings.duration_s))
    if (text && !(await printAll(text))) return;
}

function* frameLines(settings: Settings): Generator<string> {
  for (const inputs of sceneInputs(settings, settings.duration_s))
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
