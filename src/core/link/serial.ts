import { readSync, writeSync } from 'node:fs';
import { promisify } from 'node:util';
import { codeOf, messageOf, UserError } from '../errors';
import type { Link } from './link';
import { streamLink } from './stream';

const ADVICE: [RegExp, string][] = [
  [/no such file|no such device/i, 'no such device; plug it in, and look for its name in /dev/serial/by-id'],
  [/permission denied/i, 'permission denied; join its group with "sudo usermod -aG dialout $USER", then log in again'],
  [
    /cannot lock|busy/i,
    'another program has it open; close that terminal or logger, or if it is a running node, ask it with "bluebearing status"',
  ],
  [/inappropriate ioctl|is a directory/i, 'it is not a serial port; look for one in /dev/serial/by-id'],
];

interface UnixPort {
  readonly fd: number | null;
  readonly poller: { once(event: 'readable' | 'writable', callback: (error: Error | null) => void): unknown };
}

/** serialport's own read waits for a worker thread, and answers a hang-up by reading again in a tight loop. */
async function readWhenReady(
  port: UnixPort,
  buffer: Buffer,
  offset: number,
  length: number,
): Promise<{ buffer: Buffer; bytesRead: number }> {
  while (port.fd !== null) {
    await promisify(port.poller.once.bind(port.poller))('readable');
    try {
      const bytesRead = readSync(port.fd, buffer, offset, length, null);
      if (bytesRead === 0) break;
      return { buffer, bytesRead };
    } catch (error) {
      if (codeOf(error) !== 'EAGAIN') throw error;
    }
  }
  throw new Error('the device went away');
}

/** Its own write needs a worker thread too, and a stalled disk can take them all. */
async function writeWhenReady(port: UnixPort, buffer: Buffer): Promise<void> {
  for (let at = 0; at < buffer.length && port.fd !== null;) {
    try {
      at += writeSync(port.fd, buffer, at);
    } catch (error) {
      if (codeOf(error) !== 'EAGAIN') throw error;
      await promisify(port.poller.once.bind(port.poller))('writable');
    }
  }
}

export async function openSerial(path: string, baudRate: number, rtscts: boolean): Promise<Link> {
  const { SerialPort } = await import('serialport');
  const port = new SerialPort({ path, baudRate, rtscts, autoOpen: false, highWaterMark: 4096 });
  try {
    await promisify(port.open.bind(port))();
  } catch (error) {
    const advice = ADVICE.find(([pattern]) => pattern.test(messageOf(error)))?.[1];
    throw new UserError(`cannot open ${path}: ${advice ?? messageOf(error)}`);
  }

  const binding = port.port;
  if (binding && 'poller' in binding) {
    binding.read = (...into) => readWhenReady(binding, ...into);
    binding.write = (buffer) => writeWhenReady(binding, buffer);
  }
  const close = async (): Promise<void> => {
    // Bytes that flow control holds back would otherwise block closing for half a minute.
    if (port.isOpen && rtscts) await new Promise((done) => port.flush(done));
    await new Promise((done) => port.close(done));
  };
  return streamLink(port, close, 10 / baudRate);
}
