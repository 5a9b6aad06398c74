// Our host against the virtual controller, in virtual time.
import { Subject } from 'rxjs';
import { steadyClock } from '../../src/core/clock';
import { Controller } from '../../src/receivers/hci/controller';
import { followTags } from '../../src/receivers/hci/host';
import { VirtualController } from '../../src/simulation/virtual-controller';
import { virtualTime } from './virtual-time';

export async function listen(seconds, tags, firmware, options = {}, alter = () => undefined) {
  const timers = virtualTime();
  try {
    const [received, start, frames, opcodes, said, errors] = [new Subject(), steadyClock(), [], [], [], []];
    const clock = () => steadyClock() - start;
    const board = new VirtualController(tags, { maxSyncs: 1, maxPatternLength: 12, ...firmware }, (packet) =>
      setTimeout(() => received.next(packet), 1),
    );
    alter(board);
    const send = (bytes) => (opcodes.push(bytes.readUInt16LE(1)), board.receive(bytes), true);
    const running = followTags(new Controller({ received, send, byteTimeS: 0 }), options, clock, (_, text) =>
      said.push(text),
    ).subscribe({
      next: (frame) => frames.push(frame),
      error: (error) => errors.push(error),
    });
    while (clock() < seconds && errors.length === 0) {
      board.advance(clock());
      timers.tick(2);
      for (let n = 0; n < 12; n++) await null;
    }
    running.unsubscribe();
    if (errors.length > 0) throw errors[0];
    return { frames, opcodes, said: said.join('\n') };
  } finally {
    timers.uninstall();
  }
}

/** By the event counter. */
export const lossOf = (frames) => 1 - frames.length / (frames.at(-1).counter - frames[0].counter + 1);
