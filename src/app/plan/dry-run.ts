import { accessSync, constants } from 'node:fs';
import { dirname } from 'node:path';
import { fileError, UserError } from '../../core/errors';
import { readBrokerFiles } from '../../core/link/mqtt';
import { STANDARD_INPUT, statOf } from '../../recording/files';
import type { Settings } from '../config/schema';
import { entriesOf, isRecording, placeOf } from './sources';

/** `isOwn`: a program gives the inputs, and so may give the vehicle's too. */
export function checkBackup(settings: Settings, scripted: boolean, isOwn: boolean): void {
  if (!settings.gnss_backup) return;
  if (settings.method === 'paper' && settings.mavlink)
    throw new UserError('--gnss-backup cannot steer by --method paper, which passes wrong bearings on; leave that out');
  if (!scripted && !isOwn && !settings.mavlink && !isRecording(settings))
    throw new UserError("--gnss-backup needs --mavlink, which brings it the vehicle's GNSS and attitude");
}

function checkAccess(action: 'read' | 'write', path: string, at = path): void {
  try {
    accessSync(at, action === 'read' ? constants.R_OK : constants.W_OK);
  } catch (error) {
    throw fileError(action, path, error);
  }
}

function checkRecordPath(path: string): void {
  const found = statOf(path);
  if (found?.isDirectory()) checkAccess('write', path);
  else if (found) throw fileError('write', path, { code: 'EEXIST' });
  // A folder is made when it is needed.
  else if (!path.endsWith('/')) checkAccess('write', path, dirname(path));
}

/** Throws what `run` would throw for these settings, as far as that can be told with no device or link opened. */
export async function checkWithoutOpening(settings: Settings): Promise<void> {
  const entries = entriesOf(settings);
  checkBackup(settings, entries.length === 0, false);
  for (const entry of entries) {
    const place = placeOf(entry, settings);
    if (place.kind === 'file' && entry.source !== STANDARD_INPUT) checkAccess('read', entry.source);
    if (place.kind === 'broker') await readBrokerFiles(place.broker);
  }
  if (settings.mavlink_key_file) (await import('../../mavlink/signing.js')).readKey(settings.mavlink_key_file);
  if (settings.record) checkRecordPath(settings.record);
}
