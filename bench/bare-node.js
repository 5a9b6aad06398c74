// The least that any node could do: receive reports and attitudes, and answer each report with a datagram.
const { createSocket } = require('node:dgram');
const { connect } = require('node:net');
const { setTimeout: sleep } = require('node:timers/promises');
const { commands } = require('../.modules/receivers/hci/commands');

const [boardPort, autopilotPort] = [3, 5].map((n) => Number(process.argv[n].split(':')[2]));
const target = Buffer.alloc(72).fill(149, 7, 8);
const autopilot = createSocket('udp4').on('message', () => undefined);
autopilot.connect(autopilotPort, '127.0.0.1', async () => {
  autopilot.send('hello');
  const board = connect({ host: '127.0.0.1', port: boardPort, noDelay: true });
  board.on('data', (bytes) => bytes[3] === 0x15 && autopilot.send(target));
  for (const command of [
    commands.setEventMask(),
    commands.setLeEventMask(),
    commands.enableScan(true),
    commands.createSync({ sid: 0, addressType: 1, address: 'C0:00:00:00:00:01' }, 1),
    commands.enableSampling(0, { slotUs: 1, pattern: [0, 14, 12, 2, 13, 6, 4, 5, 9, 1, 8, 10] }, 1),
    commands.enableScan(false),
  ]) {
    board.write(command);
    await sleep(500);
  }
});
