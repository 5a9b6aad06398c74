import { runNode } from '../../node/running';
import type { Request } from '../../node/settings';
import { Console } from '../console';
import { onSignal } from '../signals';
import { notify, out } from '../terminal';

export async function run(request: Request): Promise<void> {
  let terminal: Console | undefined;
  let onlyOutput = true;
  const stopped = new Promise<void>((stop) => {
    onSignal(stop, () => onlyOutput);
    out.on('error', () => onlyOutput && stop());
  });
  const node = await runNode(request, {
    notify,
    outputs({ format, mavlink, ros, record, view, arrays = [] }) {
      onlyOutput = !(mavlink ?? record) && !ros && !view;
      terminal = new Console(format, arrays.length > 1);
      return [terminal];
    },
  });
  void stopped.then(() => node.stop());
  terminal?.summarise(await node.ended);
}
