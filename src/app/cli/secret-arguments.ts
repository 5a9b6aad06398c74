import type { Command, Option } from 'commander';
import { UserError } from '../../core/errors';
import { refuseSecrets } from '../config/secrets';

/** Their arguments become the setting `source`, and are checked as that. */
const TAKE_SOURCES = ['check', 'estimate'];

/** Checks all of a command line that is no setting, before anything can quote it. */
export function refuseSecretArguments(command: Command, settings: readonly Option[], rosArgs: readonly string[]): void {
  const isSetting = (flag = ''): boolean => settings.some(({ long }) => long === flag);
  if (!TAKE_SOURCES.includes(command.name())) refuseSecrets(command.args, 'bad argument');
  for (const option of command.options.filter(({ long }) => !isSetting(long)))
    refuseSecrets(command.getOptionValue(option.attributeName()), `bad ${option.long ?? option.flags}`);

  // ROS quotes whatever it does not understand. A parameter that is well formed is a setting, or another node's.
  const isParameter = (text: string, n: number): boolean =>
    ['-p', '--param'].includes(rosArgs[n - 1]) && /^(?:[\w/*]+:)?[\w.-]+:=/.test(text);
  const others = rosArgs.filter((text, n) => !isParameter(text, n));
  const misplaced = others.find(isSetting);
  if (misplaced) throw new UserError(`${misplaced} comes after --ros-args; put it before`);
  refuseSecrets(others, 'bad argument after --ros-args');
}

/** One of commander's own errors, less the text that it could make nothing of. */
export function withoutValues(message: string): string {
  return message
    .replace(/(unknown option '(?:--[\w-]*|-.)).*'/, "$1'")
    .replace(/(unknown command|argument) '(?![\w-]{1,20}')(.*)'/, '$1');
}
