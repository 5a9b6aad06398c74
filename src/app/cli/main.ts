import { Command, Option } from 'commander';
import { codeOf, messageOf, printable, UserError } from '../../core/errors';
import { VERSION } from '../../core/version';
import type { Key } from '../config/schema';
import type { Request } from '../config/settings';
import type { BeaconFlags } from './commands/beacon';
import type { CalibrateFlags } from './commands/calibrate';
import type { CheckFlags } from './commands/check';
import type { EstimateFlags } from './commands/estimate';
import type { InitFlags } from './commands/init';
import type { ReleaseFlags } from './commands/release';
import type { ReportFlags } from './commands/report';
import type { SiteFlags } from './commands/site';
import type { StatusFlags } from './commands/status';
import { guardRepeats } from './repeated-flags';
import { refuseSecretArguments, withoutValues } from './secret-arguments';
import type { Group } from './setting-flags';
import { exitSoon } from './signals';
import { err, out, printAll, say } from './terminal';

// Each command's code is loaded only when it is chosen, so that none pays for another's libraries.

/** ROS's own arguments run from each --ros-args to a lone "--" or the end. */
function splitRosArguments(argv: readonly string[]): { own: string[]; rosArgs: string[] } {
  const own: string[] = [];
  const rosArgs: string[] = [];
  let inRos = false;
  for (const argument of argv) {
    inRos ||= argument === '--ros-args';
    (inRos ? rosArgs : own).push(argument);
    if (argument === '--') inRos = false;
  }
  return { own, rosArgs };
}

const FOR_LOGS: Key[] = ['clock_offset_s', 'mavlink_system'];
const TRUTH = [
  '--truth <TRUTH>',
  "score against gnss, which is the log's; a CSV of timed places or angles; N,E,D from the pad; or AZIMUTH[,ELEVATION]",
] as const;

let live = false;
/** The settings of each command that takes any; and the flags of the one that is named. */
const takers = new Map<Command, { groups: readonly Group[] | 'all'; single: readonly Key[] }>();
let settingFlags: readonly Option[] = [];
const { own, rosArgs } = splitRosArguments(process.argv);
const program = new Command('bluebearing')
  .description(
    'Bluetooth direction finding: IQ reports or angles to bearings, ROS 2 topics and MAVLink landing targets',
  )
  .version(VERSION)
  .hook('preAction', (_, chosen) => refuseSecretArguments(chosen, settingFlags, rosArgs))
  .configureOutput({
    outputError: (text, write) =>
      write(
        `bluebearing: ${printable(
          withoutValues(text)
            .replace(/^error: /, '')
            .trim()
            .replaceAll('\n', ' '),
        )}; see --help\n`,
      ),
  });

/** Adds a command that takes these groups of settings, and these single ones, as flags. */
function command(name: string, summary: string, groups: Group[] | 'all', single: Key[] = []): Command {
  const added = program.command(name).description(summary);
  if (!name.startsWith('run')) added.option('--config <FILE>', 'a YAML file of settings, which flags override');
  takers.set(added, { groups, single });
  return added;
}

async function requestOf(chosen: Command, config?: string): Promise<Request> {
  const { settingsGiven } = await import('./setting-flags.js');
  if (rosArgs.length > 0 && chosen.name() !== 'run') throw new UserError('only run takes --ros-args');
  return {
    config: config ?? chosen.opts<{ config?: string }>().config,
    given: { values: settingsGiven(chosen) },
    rosArgs,
  };
}

program
  .command('init')
  .description('write a short configuration for your job; it asks for what the flags do not say')
  .argument('[FILE]', 'the new file', 'bluebearing.yaml')
  .option('--job <JOB>', 'land, dock or come-home')
  .option('--vehicle <VEHICLE>', "ArduPilot's copter, quadplane, plane or rover; px4; or robot, for ROS 2")
  .option('--receiver <RECEIVER>', 'nordic, ublox or silabs')
  .action(async (path: string, flags: InitFlags) => (await import('./commands/init.js')).init(path, flags));

command(
  'run [CONFIG.yaml]',
  'the node: a receiver, a recording or the simulation to ROS 2, MAVLink and the terminal',
  'all',
).action(async (config: string | undefined, _, chosen: Command) => {
  live = true;
  (await import('./scheduling.js')).tuneForLatency();
  return (await import('./commands/run.js')).run(await requestOf(chosen, config));
});

command(
  'estimate [FILE...]',
  "recordings to bearings, as fast as it can; one may be the vehicle's .bin, .tlog, .ulg or CSV; - is standard input",
  ['receiver', 'mount', 'estimator', 'position'],
  ['sources', 'format', 'bag_topics', 'base_frame', ...FOR_LOGS],
)
  .option('--positions', "print each report's position too, as run would give it")
  .option('--hindsight', 'make each position the best that the whole flight gives')
  .option(...TRUTH)
  .action(async (files: string[], flags: EstimateFlags, chosen: Command) =>
    (await import('./commands/estimate.js')).estimate(await requestOf(chosen), files, flags),
  );

command(
  'check [SOURCE...]',
  "is this receiver or recording healthy, and with --mavlink are the vehicle's parameters right? exit 0 if so",
  ['source', 'receiver', 'mount', 'estimator', 'position', 'mavlink'],
  ['duration_s', 'base_frame'],
)
  .option('--dry-run', 'check the settings alone, and open no device or link')
  .option('--orient', "find the array's top edge and handedness, by moving the tag as it says")
  .action(async (sources: string[], flags: CheckFlags, chosen: Command) =>
    (await import('./commands/check.js')).check(await requestOf(chosen), sources, flags),
  );

command(
  'report <RECORDING> [LOG]',
  'one page of HTML on a recording, or a folder of them: what happened, what was wrong, and plots',
  ['receiver', 'mount', 'estimator', 'position'],
  ['bag_topics', 'base_frame', ...FOR_LOGS],
)
  .option(...TRUTH)
  .option('-o, --output <FILE>', 'the new page', 'report.html')
  .option('--from <TIME>', 'begin here: 14:02, "2026-05-01 14:02:30", or seconds from the start')
  .option('--to <TIME>', 'end here, likewise')
  .option('--place', 'show where on the earth it was')
  .option('--no-place', 'leave that out, which is the default')
  .action(async (path: string, log: string | undefined, flags: ReportFlags, chosen: Command) =>
    (await import('./commands/report.js')).report(await requestOf(chosen), path, { ...flags, log }),
  );

program
  .command('status')
  .description('how is the running node doing? exit 0 if healthy, 1 for errors, 2 for warnings, 3 if none answers')
  .addOption(
    new Option('--format <FORMAT>', 'jsonl gives a line for each node').choices(['text', 'jsonl']).default('text'),
  )
  .option('--pid <ID>', 'ask only the node with this process ID')
  .action(async (flags: StatusFlags) => (await import('./commands/status.js')).status(flags));

program
  .command('release')
  .description("free a fleet's pad from the vehicle that holds it, as when that was switched off and carried away")
  .option('--pid <ID>', 'the process ID of the node, if several serve a fleet')
  .action(async (flags: ReleaseFlags) => (await import('./commands/release.js')).release(flags));

command(
  'calibrate <RECORDING...>',
  "find the array's mount, channel offsets and latency, from a flight with GNSS or from FILE@AZIMUTH[,ELEVATION] or FILE@X,Y,Z",
  ['receiver', 'mount', 'estimator'],
  [
    'array_name',
    'array_position_m',
    'tag_position_m',
    'tags',
    'pad_position_m',
    'pad_heading_deg',
    'height_m',
    'origin',
    'bag_topics',
    'base_frame',
    ...FOR_LOGS,
  ],
)
  .option('-o, --output <FILE>', 'the new calibration file', 'calibration.yaml')
  .option('--dock', "learn the tags' places and how they look, from a short drive that ends docked")
  .action(async (recordings: string[], flags: CalibrateFlags, chosen: Command) =>
    (await import('./commands/calibrate.js')).calibrate(await requestOf(chosen), recordings, flags),
  );

command('beacon <DEVICE>', 'make a second board the tag', [], ['rate_hz', 'phy', 'duration_s'])
  .option('--name <NAME>', 'what receivers know it by; by default bluebearing, and four digits of its address')
  .option('--address <ADDRESS>', "a static random address; by default the board's own")
  .option('--cte-us <MICROSECONDS>', "the tone's length", '160')
  .action(async (device: string, flags: BeaconFlags, chosen: Command) =>
    (await import('./commands/beacon.js')).beacon(await requestOf(chosen), device, flags),
  );

command(
  'simulate',
  "serve a virtual receiver on a pseudo-terminal or TCP (--listen), or write a scene (--record, --format jsonl or text) or its vehicle's log (--format csv)",
  ['source', 'receiver', 'mount', 'position', 'simulation'],
  ['error_floor_deg', 'gnss_backup', 'vehicles', 'listen', 'record', 'record_limit_mb', 'format', 'duration_s'],
).action(async (_, chosen: Command) => (await import('./commands/simulate.js')).simulate(await requestOf(chosen)));

command(
  'site',
  "draw the elevation error that the ground's reflection causes, to choose where to mount the array",
  [],
  ['array', 'elements', 'pattern', 'twist_deg', 'field_of_view_deg'],
)
  .option('--array-height-m <METRES>', "the array's centre above the ground", '0.5')
  .option('--pitch-deg <DEGREES>', 'how far the boresight points above the horizon', '10')
  .option(
    '--reflection <SHARE>',
    "the ground's reflection, 0 to 1: 0.25 in the paper; wet ground and water reflect more",
    '0.25',
  )
  .option('--range-m <METRES>', 'how far out to draw', '100')
  .option('-o, --output <FILE>', 'the new picture', 'site.svg')
  .action(async (flags: SiteFlags, chosen: Command) =>
    (await import('./commands/site.js')).site(await requestOf(chosen), flags),
  );

/** The settings take longer to load than all else here, so only the command that is named is given its own. */
async function parse(): Promise<void> {
  const name = own.slice(2).find((word) => word !== 'help' && !word.startsWith('-'));
  const named = program.commands.find((each) => each.name() === name);
  const taken = named && takers.get(named);
  if (taken) settingFlags = (await import('./setting-flags.js')).addSettings(named, taken.groups, taken.single);
  if (named) guardRepeats(named);
  await program.parseAsync(own);
}

function fail(error: unknown): void {
  say(`bluebearing: ${error instanceof UserError ? '' : 'unexpected fault, please report it: '}${messageOf(error)}`);
  process.exitCode = 1;
}

out.on('error', (error) => {
  if (!live && codeOf(error) !== 'EPIPE') fail(new UserError(`cannot write to standard output: ${messageOf(error)}`));
});
process.on('uncaughtException', (error) => {
  fail(error);
  exitSoon();
  void printAll('', err).then(() => process.exit());
});
void parse()
  .catch(fail)
  // Only a live run gives up on a reader that is behind.
  .then(() => live || printAll('', err))
  .then(exitSoon);
