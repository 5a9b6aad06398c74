import { Subject } from 'rxjs';
import { steadyClock } from '../core/clock';
import { pipelineOf } from './derive';
import type { Settings } from '../config/schema';
import { UserError } from '../core/errors';
import { retimed, timeOf, type Input } from '../pipeline/input';
import { navigate } from '../pipeline/navigate';
import { openRecorder } from './outputs';
import { sceneInputs } from './simulated';

/** Records the simulated scene, as fast as the disk takes it. */
export async function recordScene(settings: Settings, path: string): Promise<void> {
  const start = Math.floor(steadyClock());
  let now = start;
  const recorder = await openRecorder(settings, path, () => now);
  const inputs = new Subject<Input>();
  inputs.pipe(navigate(pipelineOf(settings))).subscribe((update) => recorder.take(update));
  for (const batch of sceneInputs(settings, settings.duration_s)) {
    for (const input of batch.map((each) => retimed(each, start + timeOf(each)))) {
      now = timeOf(input);
      inputs.next(input);
    }
    await recorder.drain();
  }
  await recorder.close();
  const { level, message } = recorder.health();
  if (level !== 'ok') throw new UserError(message);
}
