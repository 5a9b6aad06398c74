import { UserError } from '../core/errors';
import type { Layer } from '../core/layer';
import type { Notify } from '../core/notice';
import { readYaml } from '../core/yaml';

// rclnodejs ignores, in silence, any section of a parameter file but "/**" and the bare node name, and throws on an
// integer array. A mount dropped in silence is a wrong bearing, so parameters are read here and kept from it.

const PARAMETER_FLAGS = ['-p', '--param', '--params-file'];

export interface RosArguments {
  /** Everything else, for rcl: remapping, logging and so on. */
  readonly forRcl: string[];
  readonly parameters: readonly (readonly [flag: string, value: string])[];
}

export function splitArguments(args: readonly string[]): RosArguments {
  const forRcl: string[] = [];
  const parameters: [string, string][] = [];
  for (let n = 0; n < args.length; n++) {
    if (!PARAMETER_FLAGS.includes(args[n])) forRcl.push(args[n]);
    else if (n + 1 < args.length) parameters.push([args[n], args[++n]]);
    else throw new UserError(`${args[n]} needs a value`);
  }
  return { forRcl, parameters };
}

/** Whether a rule names this topic of the node's. One that leaves it where it is counts, though it changes no name. */
export function remaps({ forRcl }: RosArguments, fullName: string, topic: string): boolean {
  const nameAt = fullName.lastIndexOf('/') + 1;
  return forRcl.some((argument) => {
    const rule = /^(?:(\w+):(?!\/\/))?(?:rostopic:\/\/)?([\w/]+):=/.exec(argument);
    if (!rule || (rule[1] && rule[1] !== fullName.slice(nameAt))) return false;
    return rule[2] === topic || rule[2] === fullName.slice(0, nameAt) + topic;
  });
}

/** Whether a section's name, in which * stands for one part and ** for any number, covers the node. */
function covers(section: string, fullName: string): boolean {
  const parts = section.split('/').filter((part) => part !== '');
  const pattern = parts.map((part) => {
    if (part === '**') return '(/\\w+)*';
    if (part === '*') return '/\\w+';
    return `/${part.replace(/\W/g, '-')}`;
  });
  return new RegExp(`^${pattern.join('')}$`).test(fullName) || section === fullName.split('/').at(-1);
}

function* sectionsIn(tree: unknown, path: readonly string[]): Generator<[string, Record<string, unknown>]> {
  if (typeof tree !== 'object' || tree === null) return;
  for (const [key, value] of Object.entries(tree)) {
    if (key === 'ros__parameters') yield [path.join('/'), { ...(value as object) }];
    else yield* sectionsIn(value, [...path, key]);
  }
}

/** This node's parameters, in the order given. */
export async function parameterLayers(
  { parameters }: RosArguments,
  fullName: string,
  notify: Notify,
): Promise<Layer[]> {
  const layers: Layer[] = [];
  for (const [flag, text] of parameters) {
    if (flag === '--params-file') {
      const sections = [...sectionsIn(await readYaml(text), [])];
      if (sections.length === 0)
        throw new UserError(
          `${text} has no ros__parameters section; give a plain configuration file before --ros-args`,
        );
      const ours = sections.filter(([section]) => covers(section, fullName));
      if (ours.length === 0) notify('ignored-setting', `${text} has no section for ${fullName}, and is ignored`);
      layers.push(...ours.map(([section, values]) => ({ from: text, values, shared: section.endsWith('*') })));
      continue;
    }
    const rule = /^(?:([\w/*]+):)?([^:]+):=(.*)$/s.exec(text);
    if (!rule) throw new UserError(`expected ${flag} NAME:=VALUE, found "${text}"`);
    const value = rule[3].replace(/^(["'])(.*)\1$/s, '$2');
    // A launch file's SetParameter reaches every node this way.
    const shared = (!rule[1] || rule[1].endsWith('*')) && 'unless misspelt';
    if (!rule[1] || covers(rule[1], fullName))
      layers.push({ from: 'ROS parameters', values: { [rule[2]]: value }, shared });
  }
  return layers;
}
