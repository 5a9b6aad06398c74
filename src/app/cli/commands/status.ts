import { messageOf, printable } from '../../../core/errors';
import { labelOf, type HealthPart } from '../../../core/health-part';
import { ask, findSockets, searchedFolders, type NodeSocket, type NodeStatus } from '../status-socket';
import { printAll, say } from '../terminal';

export interface StatusFlags {
  readonly format: 'text' | 'jsonl';
  readonly pid?: string;
}

/** The exit code of each verdict, worst first. */
const EXIT_CODES = { 'no-answer': 3, error: 1, warn: 2, starting: 2, ok: 0 };
type Verdict = keyof typeof EXIT_CODES;

const SUMMARIES: Record<Verdict, string> = {
  'no-answer': 'does not answer',
  error: 'has errors',
  warn: 'has warnings',
  starting: 'is starting',
  ok: 'is healthy',
};

interface Report extends Partial<NodeStatus> {
  readonly pid: number;
  readonly verdict: Verdict;
  /** Why there is no answer. */
  readonly problem?: string;
}

function verdictOf(parts: readonly HealthPart[]): Verdict {
  if (parts.length === 0) return 'starting';
  return (['error', 'warn'] as const).find((level) => parts.some((part) => part.level === level)) ?? 'ok';
}

/** Checked by hand, since loading zod would take a quarter of this command's time. */
function isPart({ name, level, state, message, values }: Record<string, unknown>): boolean {
  const isWorded = [name, state, message].every((text) => typeof text === 'string');
  return isWorded && ['ok', 'warn', 'error'].includes(String(level)) && values instanceof Object;
}

function parse(answer: string): NodeStatus {
  try {
    const given = JSON.parse(answer, (_, value: unknown) => value ?? 'unknown') as NodeStatus;
    const { pid, config, uptimeS, parts } = given;
    if ([pid, uptimeS].every(Number.isFinite) && parts.every((part) => isPart({ ...part })))
      return { pid, config, uptimeS, parts };
  } catch {
    // It is no more use than an answer of another shape.
  }
  throw new Error('its answer cannot be read');
}

/** None for a node that has ended. */
async function reportsOf(socket: NodeSocket): Promise<Report[]> {
  try {
    const answer = await ask(socket);
    if (answer === undefined) return [];
    const node = parse(answer);
    return [{ verdict: verdictOf(node.parts), ...node }];
  } catch (error) {
    return [{ verdict: 'no-answer', pid: socket.pid, problem: messageOf(error) }];
  }
}

function linesOf({ pid, verdict, problem, config, uptimeS, parts = [] }: Report): string[] {
  const detail = problem ?? `up ${uptimeS ?? 0} s${config ? `, on ${config}` : ''}`;
  const width = Math.max(0, ...parts.map((part) => labelOf(part).length));
  const partLines = parts.flatMap((part) => {
    const { level, state, message, values } = part;
    const line = `${level.padEnd(6)}${labelOf(part).padEnd(width)}  ${state === 'ok' ? '' : `${state}: `}${message}`;
    const figures = Object.entries(values).map(([key, value]) => `${key}: ${value}`);
    return figures.length > 0 ? [line, `${' '.repeat(width + 8)}${figures.join('; ')}`] : [line];
  });
  return [`node ${pid} ${SUMMARIES[verdict]} (${detail})`, ...partLines];
}

export async function status({ format, pid }: StatusFlags): Promise<void> {
  const wanted = await findSockets('sock', pid);
  const reports = (await Promise.all(wanted.map(reportsOf))).flat().sort((a, b) => a.pid - b.pid);
  if (reports.length === 0)
    say(
      `no node${pid ? ` with process ID ${pid}` : ''} is running, by ${searchedFolders().join(' and ')}; if another user started it, ask as that user`,
    );
  const worst = (Object.keys(EXIT_CODES) as Verdict[]).find((each) => reports.some(({ verdict }) => verdict === each));
  process.exitCode = EXIT_CODES[worst ?? 'no-answer'];
  const texts = reports.map((report) =>
    format === 'jsonl' ? JSON.stringify(report) : linesOf(report).map(printable).join('\n'),
  );
  await printAll(texts.map((text) => `${text}\n`).join(format === 'jsonl' ? '' : '\n'));
}
