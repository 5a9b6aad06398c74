import { randomUUID } from 'node:crypto';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { isIP } from 'node:net';
import { hostname } from 'node:os';
import { screen } from '../../aoa/iq/screen';
import type { AntennaArray } from '../../core/array/antenna-array';
import { isIqFrame } from '../../core/array/frame';
import type { WrapRule } from '../../core/array/schedule';
import { steadyClock } from '../../core/clock';
import { Drops } from '../../core/faults/drops';
import { fault } from '../../core/faults/fault';
import type { HealthPart } from '../../core/health-part';
import type { Installation } from '../../core/installation';
import { listenOn, type Endpoint } from '../../core/link/network';
import type { Notify } from '../../core/notice';
import type { Output } from '../../core/output';
import type { GuidedStep, Update } from '../../core/update';
import { pageFile } from '../pages/files';
import { pointOf, workingsOf, type Point, type Refusal, type Snapshot } from './snapshot';
import { Vehicles } from './vehicles';

const SNAPSHOT_MS = 200;
const MAX_POINTS = 100;
const MAX_VIEWERS = 8;
const MAX_CONNECTIONS = 64;
const FILES = {
  '/': ['view.html', 'text/html'],
  '/view.js': ['view.js', 'text/javascript'],
  '/uplot.css': ['uplot.css', 'text/css'],
  '/theme.css': ['theme.css', 'text/css'],
};
const HEADERS = {
  'cache-control': 'no-store',
  'content-security-policy':
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src data:; frame-ancestors 'none'",
  'x-content-type-options': 'nosniff',
};

/** What the page asks of the node. */
export interface Watched {
  health(): readonly HealthPart[];
  wrapRule(): WrapRule | undefined;
  readonly installation: Installation;
  readonly givesDock: () => boolean;
}

/** Serves the live page. It takes nothing from a browser, skips one that is behind, and does no work while none is open. */
export class View implements Output {
  readonly name = 'page';
  private readonly drops = new Drops();
  private readonly viewers = new Set<ServerResponse>();
  private readonly files = new Map(
    Object.entries(FILES).map(([path, [name, type]]) => [path, { type, body: pageFile(name) }]),
  );
  private readonly server = createServer(
    { headersTimeout: 5000, requestTimeout: 5000, connectionsCheckingInterval: 2000 },
    (request, response) => this.answer(request, response),
  );
  private readonly run = randomUUID();
  private readonly vehicles: Vehicles;
  private time = 0;
  private points: Point[] = [];
  private latest?: GuidedStep;
  private timer?: NodeJS.Timeout;

  private constructor(
    private readonly endpoint: Endpoint,
    private readonly array: AntennaArray,
    private readonly node: Watched,
  ) {
    this.vehicles = new Vehicles(node.installation, node.givesDock);
    this.server.maxConnections = MAX_CONNECTIONS;
    this.server.maxRequestsPerSocket = 16;
  }

  static async serve(endpoint: Endpoint, array: AntennaArray, node: Watched, notify: Notify): Promise<View> {
    const view = new View(endpoint, array, node);
    const { address, port, family } = await listenOn(view.server, endpoint);
    view.server.on('error', () => undefined).unref();
    notify('page', `the live page is at http://${family === 'IPv6' ? `[${address}]` : address}:${port}/`);
    return view;
  }

  take(update: Update): void {
    if (this.viewers.size === 0) return;
    this.time = update.time;
    this.vehicles.take(update);
    const { step, system } = update;
    if (!step) return;
    const point = pointOf(step, system);
    if (point && this.points.length < MAX_POINTS) this.points.push(point);
    if (isIqFrame(step.frame) && !screen(step.frame)) this.latest = step as GuidedStep;
  }

  health(): HealthPart | undefined {
    return this.drops.health(this.name);
  }

  close(): void {
    clearInterval(this.timer);
    this.server.close();
    this.server.closeAllConnections();
  }

  /** Another name that leads here is a web site's trick for reading a page on this computer. */
  private isOurs(host = ''): boolean {
    const name = host
      .replace(/:\d+$/, '')
      .replace(/^\[|\]$/g, '')
      .toLowerCase();
    const own = hostname().toLowerCase();
    return isIP(name) !== 0 || ['localhost', own, `${own}.local`, this.endpoint.host.toLowerCase()].includes(name);
  }

  /** The HTTP status, if the request is not to be served. */
  private refusalOf({ method, headers }: IncomingMessage, path: string): number | undefined {
    if (!this.isOurs(headers.host) || (path === '/events' && headers['sec-fetch-site'] === 'cross-site')) return 403;
    if (method !== 'GET') return 405;
    return this.files.has(path) || path === '/events' ? undefined : 404;
  }

  private answer(request: IncomingMessage, response: ServerResponse): void {
    const path = (request.url ?? '').split('?')[0];
    const file = this.files.get(path);
    // A request sent before the last was answered has no socket of its own, and would only pile up.
    if (!response.socket) {
      request.socket.destroy();
      return;
    }
    const refusal = this.refusalOf(request, path);
    if (refusal) {
      response.writeHead(refusal, { connection: 'close' }).end();
      return;
    }
    response.writeHead(200, { ...HEADERS, 'content-type': `${file?.type ?? 'text/event-stream'}; charset=utf-8` });
    if (file) response.end(file.body);
    else this.addViewer(response);
  }

  private addViewer(response: ServerResponse): void {
    response.write('retry: 1000\n\n');
    if (this.viewers.size >= MAX_VIEWERS) {
      const { sentence: why, remedy } = fault('page/full', { most: MAX_VIEWERS });
      response.end(`event: refusal\ndata: ${JSON.stringify({ why, remedy } satisfies Refusal)}\n\n`);
      return;
    }
    this.viewers.add(response);
    this.timer ??= setInterval(() => this.send(), SNAPSHOT_MS);
    response.on('close', () => {
      this.viewers.delete(response);
      if (this.viewers.size > 0) return;
      clearInterval(this.timer);
      this.timer = undefined;
    });
  }

  private send(): void {
    const { latest, node } = this;
    const health = node.health();
    const snapshot: Snapshot = {
      run: this.run,
      sentAtMs: 1000 * steadyClock(),
      time: this.time,
      verdicts: this.vehicles.verdictsBy(health),
      health,
      points: this.points,
      vehicles: this.vehicles.views,
      workings: latest && workingsOf(latest, node.wrapRule() ?? 'spec', this.array),
    };
    this.points = [];
    this.latest = undefined;
    const event = `data: ${JSON.stringify(snapshot, (_, value: unknown) => (typeof value === 'number' ? Math.round(value * 1e3) / 1e3 : value))}\n\n`;
    for (const viewer of this.viewers)
      if (viewer.writableNeedDrain) this.drops.add(fault('page/dropping'));
      else viewer.write(event);
  }
}
