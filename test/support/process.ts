// Running the product and its peers as processes. Whatever a test starts is stopped after it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { CLI, testPython } from './product';

export const ROOT = join(__dirname, '../..');
const cleanUps = [];
export const later = (cleanUp) => cleanUps.push(cleanUp);
afterEach(async () => {
  for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
});

/** A path in a new folder; with content, a file. */
export function scratch(name = '', content) {
  const folder = mkdtempSync(join(tmpdir(), 'bluebearing-'));
  later(() => rmSync(folder, { recursive: true, force: true }));
  if (content !== undefined) writeFileSync(join(folder, name), content);
  return join(folder, name);
}

export function every(milliseconds, action) {
  const timer = setInterval(action, milliseconds);
  later(() => clearInterval(timer));
}

const running = new Set();

export async function until(condition, seconds = 30) {
  for (const deadline = performance.now() + 1000 * seconds; performance.now() < deadline; await sleep(10)) {
    const result = condition();
    if (result) return result;
  }
  const said = [...running].map(({ stderr }) => stderr.slice(-1500)).join('\n---\n');
  throw new Error(`gave up after ${seconds} s on ${condition}\n${said}`);
}

/** `lines` and `stderr` grow as it writes; `rows` are the lines that are JSON objects. */
export function launch(command, args, { onRow, ...options } = {}) {
  const child = spawn(command, args.map(String), options);
  const handle = { child, lines: [], rows: [], stderr: '' };
  child.stdin.on('error', () => undefined);
  child.stderr.on('data', (text) => (handle.stderr += text));
  createInterface(child.stdout).on('line', (line) => {
    handle.lines.push(line);
    if (!/^\{.*\}$/.test(line)) return;
    handle.rows.push(JSON.parse(line));
    onRow?.(handle.rows.at(-1));
  });
  handle.ended = once(child, 'close').then(([code, signal]) => Object.assign(handle, { code, signal }));
  handle.stop = (signal = 'SIGINT') => (child.kill(signal), handle.ended);
  running.add(handle);
  later(async () => {
    child.kill('SIGKILL');
    await Promise.race([handle.ended, sleep(2000, undefined, { ref: false })]);
    running.delete(handle);
  });
  return handle;
}

/** A run of a few seconds would spend most of its CPU on loading certificates and on an optimiser that it has no use for. */
export const start = (...args) =>
  launch(process.execPath, [...(args.flat()[0] === 'run' ? ['--no-opt'] : []), CLI, ...args.flat()], {
    env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined },
  });
export const cli = (...args) => start(...args).ended;

/** Runs a program to its end, and fails unless it succeeds. */
export async function succeed(command, args, options) {
  const result = await launch(command, args, options).ended;
  if (result.code !== 0) throw new Error(`${command} failed: ${result.stderr}\n${result.lines.slice(-20).join('\n')}`);
  return result;
}

export const script = (name) => join(ROOT, 'test/python', name);
export const python = (name, ...args) => succeed(testPython, [script(name), ...args]);
export const fixture = (name) => join(ROOT, 'test/fixtures', name);
export const kept = (rows) => rows.filter(({ status }) => status === 'ok');

export { sleep };
