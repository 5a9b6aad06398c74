import { UserError } from '../../core/errors';
import type { Input } from '../../core/input';
import type { Update } from '../../core/update';
import type { PipelineSettings } from '../chain/navigate';
import { offlineUpdates } from '../chain/offline';

/** Rows are written so many at a time. */
const BATCH = 1000;

/** What the node would make of each input; or, with `hindsight`, once it has had them all. Only that keeps them in memory. */
export async function* updatesOf(
  batches: AsyncIterable<Input[]>,
  settings: PipelineSettings,
  hindsight = false,
): AsyncGenerator<Update[]> {
  if (!hindsight) {
    yield* offlineUpdates(batches, settings);
    return;
  }
  if (settings.owners)
    throw new UserError("hindsight is for one vehicle; give that one's --tag, in place of --vehicles");
  const all: Update[] = [];
  for await (const updates of offlineUpdates(batches, settings)) for (const update of updates) all.push(update);
  const best = (await import('../chain/hindsight.js')).withHindsight(all, settings);
  for (let at = 0; at < best.length; at += BATCH) yield best.slice(at, at + BATCH);
}
