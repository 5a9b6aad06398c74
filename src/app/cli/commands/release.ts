import { messageOf, printable, UserError } from '../../../core/errors';
import { ask, findSockets, searchedFolders, twinOf, type NodeSocket } from '../status-socket';
import { printAll } from '../terminal';

export interface ReleaseFlags {
  readonly pid?: string;
}

/** Each socket of a node that still runs. Asking for its status changes nothing. */
async function running(sockets: readonly NodeSocket[]): Promise<NodeSocket[]> {
  const answers = await Promise.all(sockets.map((socket) => ask(twinOf(socket, 'sock')).catch(() => 'busy')));
  return sockets.filter((_, n) => answers[n] !== undefined);
}

export async function release({ pid }: ReleaseFlags): Promise<void> {
  const nodes = await running(await findSockets('free', pid));
  if (nodes.length === 0)
    throw new UserError(`no node that serves a fleet is running, by ${searchedFolders().join(' and ')}`);
  if (nodes.length > 1)
    throw new UserError(`several nodes serve a fleet; give --pid ${nodes.map((node) => node.pid).join(' or ')}`);
  const answer = await ask(nodes[0]).catch((error: unknown) => {
    throw new UserError(`the node did not answer: ${messageOf(error)}; run this as the node's user, or as root`);
  });
  if (answer === undefined) throw new UserError('the node has just ended');
  await printAll(`${printable(answer.trim())}\n`);
}
