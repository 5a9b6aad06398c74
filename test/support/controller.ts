// A virtual controller in this process, so that a test can watch its wire and pull its plug.
import { once } from 'node:events';
import { rmSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:net';
import { openPseudoTerminal } from '../../src/simulation/pseudo-terminal';
import { VirtualController } from '../../src/simulation/virtual-controller';
import { FACING, asFrame, report } from './board';
import { towards } from './geometry';
import { every, later, scratch } from './process';

/** A tag at this azimuth, 50° up, from a board that lies face up. */
export const tagAt = (azimuthDeg, changes = {}) => ({
  name: 'pad',
  address: 'C0:11:22:33:44:55',
  phy: '1M',
  intervalS: 0.05,
  inRange: () => true,
  sample: (_, sampling) => asFrame(report(FACING.up(towards(azimuthDeg, 50)), sampling)),
  ...changes,
});

export class Board {
  /** Everything that crossed the wire, either way. */
  packets = [];
  /** Stands between the controller and the wire. */
  deliver = (packet) => this.write(packet);

  constructor(tags, firmware) {
    const limits = { maxSyncs: 1, maxPatternLength: 12, ...firmware };
    this.controller = new VirtualController(tags, limits, (packet) => {
      this.packets.push(packet);
      this.deliver(packet);
    });
    every(5, () => this.controller.advance(performance.now() / 1000));
    later(() => this.stream?.destroy());
  }

  write(bytes) {
    if (this.stream?.writable) this.stream.write(bytes);
  }

  attach(stream) {
    this.stream = stream.on('error', () => undefined);
    // One read can hold two commands, as when the host is stopped while it waits for a reply, or half of one.
    let unread = Buffer.alloc(0);
    stream.on('data', (bytes) => {
      unread = Buffer.concat([unread, bytes]);
      while (unread.length >= 4 + unread[3]) {
        const command = unread.subarray(0, 4 + unread[3]);
        unread = unread.subarray(command.length);
        this.packets.push(command);
        this.controller.receive(command);
      }
    });
  }

  async listen() {
    const server = createServer({ noDelay: true }, (socket) => this.attach(socket));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    later(() => server.close());
    return `tcp:127.0.0.1:${server.address().port}`;
  }

  /** Resolves with a name that stays the same, as one in /dev/serial/by-id does. */
  async plugIn() {
    const { path, stream } = await openPseudoTerminal();
    symlinkSync(path, (this.path ??= scratch('tty')));
    this.attach(stream);
    return this.path;
  }

  unplug() {
    rmSync(this.path);
    this.stream.destroy();
  }
}
