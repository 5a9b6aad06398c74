// Running the product and its peers as processes. Whatever a test starts is stopped after it.
import { AsyncLocalStorage } from 'node:async_hooks';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setImmediate as nextTurn, setTimeout as promisedTimeout } from 'node:timers/promises';
import { CLI, testPython } from './product';
import { virtualTime } from './virtual-time';

export const ROOT = join(__dirname, '../..');
const cleanUps = [];
const ownCleanUps = new AsyncLocalStorage();
export const later = (cleanUp) => (ownCleanUps.getStore() ?? cleanUps).push(cleanUp);

/** One that fails fails the test, once the others have been done. */
async function cleanUp(list) {
  const errors = [];
  for (const each of list.splice(0).reverse()) await (async () => each())().catch((error) => errors.push(error));
  if (errors.length > 0) throw errors[0];
}
afterEach(() => cleanUp(cleanUps));
// While it is enabled, every promise in the worker is slower.
afterAll(() => ownCleanUps.disable());

/** Wraps the body of a `test.concurrent`, so that what it starts is stopped at its own end. */
export const apart =
  (body) =>
  (...args) => {
    const own = [];
    return ownCleanUps.run(own, () => body(...args).finally(() => cleanUp(own)));
  };

/** Taken now, since a virtual clock replaces the module's own. */
const realSleep = promisedTimeout;
const STEP_MS = 10;
let timers;
/** Of peers in other processes. Each resolves once its peer has dealt with all that it was sent. */
export const catchUps = new Set();

/** For the rest of this test, time passes only within `sleep` and `until`, and as fast as it can. Call it first. */
export function useVirtualTime() {
  timers = virtualTime();
  later(() => {
    timers.uninstall();
    timers = undefined;
  });
}

const isAtDisk = () => process.getActiveResourcesInfo().some((kind) => /^(FSReq|CloseReq)/.test(kind));

async function step() {
  timers.tick(STEP_MS);
  for (const catchUp of catchUps) await catchUp();
  // Loopback has delivered by the time that a write returns: one turn reads it, and the next reads the answer.
  await nextTurn();
  await nextTurn();
  while (isAtDisk()) await realSleep(1);
}

export async function sleep(milliseconds) {
  if (!timers) return realSleep(milliseconds);
  for (let passed = 0; passed < milliseconds; passed += STEP_MS) await step();
}

/** Lets time pass until a promise has settled. */
export async function outcomeOf(promise) {
  let isSettled = false;
  void Promise.allSettled([promise]).then(() => (isSettled = true));
  await until(() => isSettled);
  return promise;
}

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
  for (const deadline = performance.now() + 1000 * seconds; performance.now() < deadline; await sleep(STEP_MS)) {
    const result = condition();
    if (result) return result;
  }
  const said = [...running].map(({ stderr }) => stderr.slice(-1500)).join('\n---\n');
  throw new Error(`gave up after ${seconds} s on ${condition}\n${said}`);
}

/** `lines` and `stderr` grow as it writes; `rows` are the lines that are JSON objects. */
export function launch(command, args, { onRow, onLine, ...options } = {}) {
  const child = spawn(command, args.map(String), options);
  const handle = { child, lines: [], rows: [], stderr: '' };
  child.stdin.on('error', () => undefined);
  child.stderr.on('data', (text) => (handle.stderr += text));
  createInterface(child.stdout).on('line', (line) => {
    handle.lines.push(line);
    onLine?.(line);
    if (!/^\{.*\}$/.test(line)) return;
    handle.rows.push(JSON.parse(line));
    onRow?.(handle.rows.at(-1));
  });
  handle.ended = once(child, 'close').then(([code, signal]) => Object.assign(handle, { code, signal }));
  handle.stop = (signal = 'SIGINT') => (child.kill(signal), handle.ended);
  running.add(handle);
  later(async () => {
    child.kill('SIGKILL');
    await Promise.race([handle.ended, realSleep(2000, undefined, { ref: false })]);
    running.delete(handle);
  });
  return handle;
}

/** A run of a few seconds would spend most of its CPU on loading certificates and on an optimiser that it has no use for. */
export const startWith = ({ env, node = [] }, ...args) =>
  launch(process.execPath, [...(args.flat()[0] === 'run' ? ['--no-opt'] : []), ...node, CLI, ...args.flat()], {
    env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined, ...env },
  });
export const start = (...args) => startWith({}, ...args);
export const cli = (...args) => start(...args).ended;

export const HURRIED = join(__dirname, 'hurried.js');
/** As `cli`, for a `run` of a scene or a replay, which then does not wait in real time. */
export const hurried = (...args) => startWith({ node: ['--require', HURRIED] }, ...args).ended;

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
