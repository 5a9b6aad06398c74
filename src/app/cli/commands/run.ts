import { resolve } from 'node:path';
import type { Request } from '../../config/settings';
import { runNode, type Running } from '../../start';
import { padPlaceOf } from '../../plan/geometry';
import { Console } from '../console';
import { tuneForFleet } from '../scheduling';
import { hasHungUp, onSignal } from '../signals';
import { StatusServer } from '../status-server';
import { notify, out, say } from '../terminal';

const GOING_ON =
  'SIGHUP: the node goes on, and a recording to a folder begins a new file. Settings are not read again; restart for that';

export async function run(request: Request): Promise<void> {
  let node: Running | undefined;
  let terminal: Console | undefined;
  let onlyOutput = true;
  const survivesHangUp = (): boolean => {
    if (onlyOutput && hasHungUp()) return false;
    say(GOING_ON);
    node?.reopen();
    return true;
  };
  const stopped = new Promise<void>((stop) => {
    onSignal(stop, survivesHangUp);
    out.on('error', () => onlyOutput && stop());
  });
  const status = new StatusServer(request.config && resolve(request.config));
  try {
    node = await runNode(request, {
      notify,
      outputs(settings) {
        const { format, mavlink, ros, record, view, arrays = [], vehicles } = settings;
        if (vehicles) tuneForFleet();
        onlyOutput = !(mavlink ?? record) && !ros && !view;
        terminal = new Console(format, arrays.length > 1, vehicles !== undefined, padPlaceOf(settings));
        return [terminal, status];
      },
    });
    if (node.releasePad) status.serveRelease(node.releasePad);
    void stopped.then(() => node?.stop());
    terminal?.summarise(await node.ended);
  } finally {
    status.close();
  }
}
