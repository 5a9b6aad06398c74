import { Subject } from 'rxjs';
import { screen } from '../../aoa/iq/screen';
import type { WrapRule } from '../../core/array/schedule';
import type { Bearing } from '../../core/bearing';
import type { Input } from '../../core/input';
import type { Report } from '../../core/measurement';
import type { Outcome } from '../../core/outcome';
import type { Update } from '../../core/update';
import { estimateBearings, navigate, type PipelineSettings } from './navigate';

const MAX_HELD_INPUTS = 20_000;
const MAX_REHEARSED_FRAMES = 100;
/** Enough to show any fault. */
const FAULT_FRAMES = 32;

/**
 * Each report's bearing, a batch at a time. Offline there is no need to lose the first reports to an unknown wrap
 * rule, nor to pass them before a fault has shown, so they go through twice: once to settle both, and once for the answer.
 */
export async function* offlineBearings(
  batches: AsyncIterable<Input[]>,
  settings: PipelineSettings,
): AsyncGenerator<Outcome<Bearing, Report>[]> {
  const inputs = new Subject<Input>();
  const bearings: Outcome<Bearing, Report>[] = [];
  let rehearsals = settings.wrap === 'auto' ? MAX_REHEARSED_FRAMES : 0;
  let priming = settings.method === 'best' ? FAULT_FRAMES : 0;
  const onWrapRule = (rule: WrapRule): void => {
    rehearsals = 0;
    settings.onWrapRule?.(rule);
  };
  inputs.pipe(estimateBearings({ ...settings, onWrapRule })).subscribe((bearing) => bearings.push(bearing));
  let held: Input[] = [];
  const release = (): Outcome<Bearing, Report>[] => {
    bearings.length = 0;
    for (const input of held.splice(0)) inputs.next(input);
    return bearings.splice(0);
  };

  try {
    for await (const batch of batches) {
      for (const input of batch) {
        if (rehearsals + priming === 0 || input.kind !== 'frame') continue;
        const reason = screen(input.frame);
        if (reason === 'short') continue;
        if (!reason) rehearsals = 'pattern' in input.frame.sampling ? Math.max(0, rehearsals - 1) : 0;
        priming = Math.max(0, priming - 1);
        inputs.next(input);
      }
      held = held.concat(batch);
      if (held.length > MAX_HELD_INPUTS) rehearsals = 0;
      if (rehearsals > 0) continue;
      if (held.length > 0) priming = 0;
      yield release();
    }
  } catch (error) {
    yield release();
    throw error;
  }
  yield release();
}

/** What the node would make of each input, a batch at a time. */
export async function* offlineUpdates(
  batches: AsyncIterable<Input[]>,
  settings: PipelineSettings,
): AsyncGenerator<Update[]> {
  const inputs = new Subject<Input>();
  const updates: Update[] = [];
  inputs.pipe(navigate(settings)).subscribe((update) => updates.push(update));
  for await (const batch of batches) {
    for (const input of batch) inputs.next(input);
    yield updates.splice(0);
  }
}
