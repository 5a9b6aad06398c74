import { printable, UserError } from '../../../core/errors';
import { fault, prefixed, type Fault } from '../../../core/faults/fault';
import { median } from '../../../core/statistics';
import { checkLayout } from '../../../tools/check/dock-check';
import type { Settings } from '../../config/schema';
import { settingsOf, type Request } from '../../config/settings';
import { pipelineOf } from '../../plan/geometry';
import { entriesOf, placeOf, type SourceEntry } from '../../plan/sources';
import { notify, printAll } from '../terminal';
import { checkOrientation } from './check-orientation';
import { checkWithoutOpening } from './check-settings';
import { checkSource, type Checked } from './check-source';
import { checkTargets } from './check-targets';

export interface CheckFlags {
  readonly orient?: boolean;
  readonly dryRun?: boolean;
}

const line = ([name, value]: readonly string[]): string => `${name.padEnd(18)}${value}`;

/** One of several, whose failure is a finding and does not keep the others from being checked. */
async function checkNamed(entry: SourceEntry, settings: Settings): Promise<Checked> {
  const { rows, findings, agesS } = await checkSource(entry, settings).catch((error: unknown): Checked => {
    if (!(error instanceof UserError)) throw error;
    return { rows: [], findings: [fault('check/unopened', { error: error.message })] };
  });
  return {
    rows: [['source', entry.source], ...rows],
    findings: findings.map((finding) => prefixed(`${entry.source}: `, finding)),
    agesS,
  };
}

async function checkSources(settings: Settings, { orient }: CheckFlags): Promise<Checked[]> {
  const entries = entriesOf(settings).filter(({ source }) => source !== 'sitl' && source !== 'ros');
  if (orient && entries.length !== 1)
    throw new UserError('--orient takes one receiver; name it, as in "check /dev/ttyUSB0 --orient"');
  if (entries.length === 0 && !settings.mavlink)
    throw new UserError(
      'nothing to check: name a device or a recording, or give --mavlink, or --dry-run for the settings alone',
    );
  const checkAlone = orient ? checkOrientation : checkSource;
  const checked = await Promise.all(
    entries.map((entry) => (entries.length > 1 ? checkNamed : checkAlone)(entry, settings)),
  );
  const isRecording = entries.length === 1 && placeOf(entries[0], settings).kind === 'file';
  return isRecording && !orient ? [...checked, await checkTargets(entries[0].source, settings)] : checked;
}

function verdictOf(findings: readonly Fault[], { dryRun }: CheckFlags): string {
  const faults = findings.filter(({ level }) => level === 'error').length;
  if (faults > 0) return `not to be trusted: ${faults} ${faults === 1 ? 'fault' : 'faults'}`;
  if (dryRun) return 'the settings are valid';
  return findings.some(({ id }) => id === 'check/slow-beacon')
    ? 'the bearings are sound, but too few to land on'
    : 'healthy';
}

export async function check(request: Request, sources: readonly string[], flags: CheckFlags): Promise<void> {
  const settings = await settingsOf({ ...request, sparesPipes: flags.dryRun }, notify, sources);
  if (flags.dryRun) await checkWithoutOpening(settings);
  const checked: Checked[] = [
    ...(flags.dryRun ? [] : await checkSources(settings, flags)),
    checkLayout(pipelineOf(settings)),
  ];
  const rows: (readonly string[])[] = checked.flatMap((each) => each.rows);
  const findings = checked.flatMap((each) => each.findings);
  if (settings.mavlink && !flags.orient && !flags.dryRun) {
    const agesS = checked.flatMap((each) => each.agesS ?? []);
    const { arrays } = pipelineOf(settings).installation;
    const latencyS = median(arrays.map((array) => array.latencyS)) + (agesS.length > 0 ? median(agesS) : 0);
    const vehicle = await (await import('./check-autopilots.js')).checkAutopilots(settings, latencyS, notify);
    rows.push(...vehicle.rows);
    findings.push(...vehicle.findings);
  }
  const lines = [
    ...rows.map(line),
    '',
    ...findings.map(({ level, name, text }) => `${level === 'error' ? 'FAULT' : 'note '} ${name}: ${text}`),
    verdictOf(findings, flags),
  ];
  process.exitCode = findings.some(({ level }) => level === 'error') ? 1 : 0;
  await printAll(`${lines.map(printable).join('\n').trimStart()}\n`);
}
