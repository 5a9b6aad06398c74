import { accessSync, constants } from 'node:fs';
import { dirname } from 'node:path';
import { fileError } from '../../../core/errors';
import { readBrokerFiles } from '../../../core/link/mqtt';
import { STANDARD_INPUT, statOf } from '../../../recording/files';
import type { Settings } from '../../config/schema';
import { planOf } from '../../plan/plan';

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
  for (const source of planOf(settings).sources) {
    if (source.kind === 'broker') await readBrokerFiles(source.broker);
    if (source.kind !== 'files') continue;
    for (const { name } of source.files) if (name !== STANDARD_INPUT) checkAccess('read', name);
  }
  if (settings.mavlink_key_file) (await import('../../../mavlink/signing.js')).readKey(settings.mavlink_key_file);
  if (settings.record) checkRecordPath(settings.record);
}
