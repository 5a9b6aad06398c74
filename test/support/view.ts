// A node that serves its live page.
import { FACING, jsonLines, series } from './board';
import { scratch, start, until } from './process';

export const TAG = '<img src=x onerror="document.title=1">';

/** The address of a node's live page, once it has said it. */
export const addressOf = async (node) => (await until(() => /http:\S+/.exec(node.stderr)))[0];

export async function serve(...flags) {
  // 30° to the right of boresight as the array sees it: west of a board that lies face up, top edge north.
  const frames = scratch('frames.jsonl', jsonLines(series(100, FACING.up([0, -5.77, -10]), { tag: TAG })));
  const node = start('run', '--source', frames, '--height-m', 10, '--view', '--listen', 0, '--format', 'jsonl', flags);
  return { node, url: new URL(await addressOf(node)) };
}
