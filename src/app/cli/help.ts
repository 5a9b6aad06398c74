import { Option, type Command } from 'commander';
import { flagOf, type Key } from '../config/schema';

/** What a newcomer needs. `--help` shows those that a command has, and `--help-all` the rest too. */
const FIRST_SETTINGS: readonly Key[] = [
  'source',
  'tag',
  'array_on',
  'boresight',
  'height_m',
  'mavlink',
  'gnss_backup',
  'ros',
  'record',
  'view',
  'scene',
  'format',
];
/** A command with no more settings than this shows them all. */
const FEW = 10;

/** `settings` are the command's options that are settings, each with its group as its heading. */
export function shortenHelp(command: Command, settings: readonly Option[]): void {
  const first = FIRST_SETTINGS.map(flagOf);
  const rest = settings.length > FEW ? settings.filter(({ long = '' }) => !first.includes(long)) : [];
  const groups = new Map(settings.map((option) => [option, option.helpGroupHeading ?? '']));
  for (const option of settings) option.helpGroup('Settings:').hideHelp(rest.includes(option));
  if (rest.length === 0) return;
  command.addOption(new Option('--help-all', `show the other ${rest.length} settings too`));
  command.on('option:help-all', () => {
    for (const [option, group] of groups) option.helpGroup(group).hideHelp(false);
    command.help();
  });
}
