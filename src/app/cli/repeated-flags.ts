import type { Command } from 'commander';
import { UserError } from '../../core/errors';

/** Settings whose flag may be given again. Each then gets a list, and plain text when it is given once. */
const COLLECTED = ['--source', '--tag', '--mavlink'];

const collect = (value: string, earlier?: string | string[]): string | string[] =>
  earlier === undefined ? value : [earlier, value].flat();

/** Makes each of a command's flags either collect its values or refuse a second one. Call it once all are added. */
export function guardRepeats(command: Command): void {
  const seen = new Map<string, string>();
  for (const option of command.options) {
    const flag = option.long ?? option.flags;
    if (COLLECTED.includes(flag)) {
      option.argParser(collect);
      continue;
    }
    command.on(`option:${option.name()}`, () => {
      // A switch and its --no- form share this name.
      const name = option.attributeName();
      const earlier = seen.get(name);
      if (earlier === flag) throw new UserError(`${flag} is given twice; give it once`);
      if (earlier) throw new UserError(`${earlier} and ${flag} are both given; leave one out`);
      seen.set(name, flag);
    });
  }
}
