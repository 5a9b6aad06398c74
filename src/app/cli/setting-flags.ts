import { Option, type Command } from 'commander';
import { UserError } from '../../core/errors';
import { describe, flagOf, GROUPS, SHAPE, type Key } from '../config/schema';
import { shortenHelp } from './help';

export type Group = keyof typeof GROUPS;

/** Gives a command these groups of settings, and these single ones, as flags. */
export function addSettings(command: Command, groups: readonly Group[] | 'all', single: readonly Key[]): Option[] {
  const settings: Option[] = [];
  for (const [group, shape] of Object.entries(GROUPS)) {
    const isWhole = groups === 'all' || groups.includes(group as Group);
    for (const key of (Object.keys(shape) as Key[]).filter((each) => isWhole || single.includes(each))) {
      const { value, description } = describe(key);
      const usual = SHAPE[key].parse(undefined);
      const help =
        usual === undefined || usual === false
          ? description
          : `${description} (default: ${JSON.stringify(usual).replace(/["[\]]/g, '')})`;
      const option = new Option(`${flagOf(key)}${value ? ` <${value}>` : ''}`, help).helpGroup(`Settings, ${group}:`);
      settings.push(option);
      command.addOption(option);
      if (!value) command.addOption(new Option(flagOf(`no_${key}`)).hideHelp());
    }
  }
  shortenHelp(command, settings);
  return settings;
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
