// The least of an autopilot, for tests that only count targets. What is in them is for pymavlink to judge.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { common, minimal } from 'node-mavlink';
import { build, Codec } from '../../src/mavlink/codec';
import { every, later, until } from './process';

/** A disarmed copter, which the scripted simulation will guide. */
export async function listeningCopter() {
  const socket = createSocket('udp4').bind(0, '127.0.0.1');
  await once(socket, 'listening');
  later(() => socket.close());
  const copter = { targets: 0, address: `udpout:127.0.0.1:${socket.address().port}` };
  const heartbeat = build(minimal.Heartbeat, { type: 2, autopilot: 3, baseMode: 0, systemStatus: 3 });
  const codec = new Codec();
  let peer;
  socket.on('message', (bytes, from) => {
    peer = from;
    if (bytes[7] === common.LandingTarget.MSG_ID) copter.targets++;
  });
  every(100, () => peer && socket.send(codec.encode(heartbeat, 1, 1), peer.port, peer.address));
  copter.more = (count) => {
    const wanted = copter.targets + count;
    return until(() => copter.targets >= wanted, 90);
  };
  return copter;
}
