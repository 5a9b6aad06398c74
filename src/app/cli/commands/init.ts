import { createInterface } from 'node:readline/promises';
import { UserError } from '../../../core/errors';
import { JOBS, RECEIVERS, starterText, type Receiver } from '../../config/starter';
import { newOutputFile } from '../output-file';
import { print } from '../terminal';
import { packagePath } from '../../../core/root';

export interface InitFlags {
  readonly job?: string;
  readonly vehicle?: string;
  readonly receiver?: string;
}

async function answerTo(question: string): Promise<string> {
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const closed = new Promise<string>((resolve) => terminal.once('close', () => resolve('')));
  try {
    return await Promise.race([terminal.question(question), closed]);
  } finally {
    terminal.close();
  }
}

/** The flag's value; or, at a terminal, the answer. */
async function chosen(flag: keyof InitFlags, flags: InitFlags, choices: object, beside = ''): Promise<string> {
  const names = Object.keys(choices);
  const listed = new Intl.ListFormat('en-GB', { type: 'disjunction' }).format(names);
  const given = flags[flag] ?? (process.stdin.isTTY ? await answerTo(`Which ${flag}: ${listed}? `) : '');
  const name = given.trim().toLowerCase();
  if (names.includes(name)) return name;
  throw new UserError(name ? `bad --${flag} "${given}"${beside}: expected ${listed}` : `give --${flag}: ${listed}`);
}

export async function init(path: string, flags: InitFlags): Promise<void> {
  const write = newOutputFile(path);
  const job = await chosen('job', flags, JOBS);
  const starter = JOBS[job][await chosen('vehicle', flags, JOBS[job], ` for --job ${job}`)];
  const receiver = (await chosen('receiver', flags, RECEIVERS)) as Receiver;
  await write(starterText(starter, receiver));
  print(`wrote ${path}. Next:`);
  print('1. Change what differs from your installation in it.');
  print(
    `2. Load these parameters, and restart what takes them: ${starter.files.map((name) => packagePath('config', name)).join(' ')}`,
  );
  print(`3. bluebearing check --config ${path}`);
  print(`4. bluebearing run ${path} --view`);
}
