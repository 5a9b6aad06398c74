import { promisify } from 'node:util';
import { messageOf, UserError } from '../errors';
import type { Link } from './link';
import { streamLink } from './stream';

const HANG_UP_POLL_MS = 200;

const ADVICE: [RegExp, string][] = [
  [/no such file|no such device/i, 'no such device; plug it in, and look for its name in /dev/serial/by-id'],
  [/permission denied/i, 'permission denied; join its group with "sudo usermod -aG dialout $USER", then log in again'],
  [/cannot lock|busy/i, 'another program has it open; close that terminal or logger'],
  [/inappropriate ioctl|is a directory/i, 'it is not a serial port; look for one in /dev/serial/by-id'],
];

export async function openSerial(path: string, baudRate: number, rtscts: boolean): Promise<Link> {
  const { SerialPort } = await import('serialport');
  const port = new SerialPort({ path, baudRate, rtscts, autoOpen: false, highWaterMark: 4096 });
  try {
    await promisify(port.open.bind(port))();
  } catch (error) {
    const advice = ADVICE.find(([pattern]) => pattern.test(messageOf(error)))?.[1];
    throw new UserError(`cannot open ${path}: ${advice ?? messageOf(error)}`);
  }

  // serialport misses some disconnects, and then reads in a tight loop until the port is closed.
  const poll = setInterval(() => {
    port.port?.getBaudRate().catch(() => port.emit('error', new Error('the device went away')));
  }, HANG_UP_POLL_MS);
  const close = async (): Promise<void> => {
    clearInterval(poll);
    // Bytes that flow control holds back would otherwise block closing for half a minute.
    if (port.isOpen && rtscts) await new Promise((done) => port.flush(done));
    await new Promise((done) => port.close(done));
  };
  return streamLink(port, close, 10 / baudRate);
}
