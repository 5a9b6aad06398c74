// The node in this process, on a virtual clock. Its peers may be on loopback: time stands still until they have been heard.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { ReplaySubject } from 'rxjs';
import { stepRow } from '../../src/app/cli/rows';
import { settingsOf } from '../../src/app/config/settings';
import { planOf } from '../../src/app/plan/plan';
import { Outputs } from '../../src/app/run/dispatch';
import { assemble } from '../../src/app/run/node';
import { steadyClock } from '../../src/core/clock';
import { Teller } from '../../src/core/faults/teller';
import { noticeOf } from '../../src/core/notice';
import { later, until } from './process';

/**
 * Needs `useVirtualTime`. `ends` and `caller` take the place of the MAVLink links and of the sources. `rows` grows as
 * the lines of `--format jsonl` do, and `said` as standard error does.
 */
export async function virtualNode(values, { ends, caller } = {}) {
  const outputs = new Outputs();
  const handle = { rows: [], notices: [], said: '', parts: [], error: undefined };
  const say = (message) => (handle.said += `${message}\n`);
  const notify = (name, message) => {
    handle.notices.push({ name, message });
    say(message);
    outputs.notice(noticeOf(name, message));
  };
  const settings = await settingsOf({ given: { values }, rosArgs: [] }, notify);
  const [stopped, closings] = [new ReplaySubject(1), []];
  const keeper = { notify, onClosing: (closed) => closings.push(closed) };
  const plan = planOf(settings, { isCalled: caller !== undefined });
  const node = await assemble(plan, { clock: steadyClock, keeper, outputs, stopped, ends, caller });

  const teller = new Teller((_, text) => say(text));
  outputs.add({
    name: 'test',
    take: (update) => update.step && handle.rows.push(stepRow(handle.rows.length, update)),
    report: (parts) => teller.report((handle.parts = parts)),
  });
  let isClosed = false;
  void node.updates
    .forEach((update) => outputs.take(update))
    .catch((error) => (handle.error = error))
    .then(() => Promise.allSettled([outputs.close(), ...closings]))
    .then(() => (isClosed = true));
  // Links that need no waiting are then open.
  await nextTurn();

  /** Lets time pass until it has ended and closed, and rejects with what ended it, if anything did. */
  const ended = async () => {
    await until(() => isClosed, 60);
    if (handle.error) throw handle.error;
    return handle;
  };
  const stop = () => (stopped.next(), ended());
  later(() => isClosed || stop());
  return Object.assign(handle, { health: node.health, releasePad: node.releasePad, ended, stop });
}
