import { Option, type Command } from 'commander';
import { UserError } from '../../core/errors';
import { flagOf, SHAPE, type Key } from '../config/schema';

/** Settings whose flag may be given again. Each then gets a list, and plain text when it is given once. */
const COLLECTED: readonly Key[] = ['source', 'tag', 'mavlink'];

const collect = (value: string, earlier?: string | string[]): string | string[] =>
  earlier === undefined ? value : [earlier, value].flat();

/** Makes each of a command's flags either collect its values or refuse a second one. Call it once all are added. */
export function guardRepeats(command: Command): void {
  const seen = new Map<string, string>();
  for (const option of command.options) {
    const flag = option.long ?? option.flags;
    if (COLLECTED.some((key) => flagOf(key) === flag)) {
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

/** The settings that a command's flags give. */
export function settingsGiven(command: Command): Record<string, unknown> {
  const given = command.opts<Record<string, unknown>>();
  const values = Object.fromEntries(
    Object.keys(SHAPE).map((key) => [key, given[new Option(flagOf(key)).attributeName()]]),
  );
  // Each may be a list itself, with or without brackets.
  if (Array.isArray(values.tag)) values.tag = values.tag.map((list: string) => list.replace(/^\[|\]$/g, '')).join(',');
  if (Array.isArray(values.source)) {
    if (command.name() === 'simulate') throw new UserError('--source is given twice, and simulate plays only one');
    if (values.sources !== undefined)
      throw new UserError('--source is given twice beside --sources; list them all in --sources');
    values.sources = values.source.slice(1);
    values.source = values.source[0];
  }
  return values;
}
