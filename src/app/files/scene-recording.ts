import { Subject } from 'rxjs';
import { steadyClock } from '../../core/clock';
import { UserError } from '../../core/errors';
import { retimed, timeOf, type Input } from '../../core/input';
import type { Notify } from '../../core/notice';
import type { Output } from '../../core/output';
import { sceneOf } from '../../simulation/scripted-flight';
import { navigate } from '../chain/navigate';
import type { Settings } from '../config/schema';
import { pipelineOf } from '../plan/derive';
import { openRecorder } from '../run/outputs';

/** Records the simulated scene, as fast as the disk takes it. */
export async function recordScene(settings: Settings, path: string, notify: Notify): Promise<void> {
  const start = Math.floor(steadyClock());
  let now = start;
  const outputs: Output[] = [];
  const scene = sceneOf(settings, notify, (output) => outputs.push(output));
  const recorder = await openRecorder(settings, path, () => now);
  const inputs = new Subject<Input>();
  inputs.pipe(navigate(pipelineOf(settings))).subscribe((update) => {
    for (const output of [...outputs, recorder]) output.take?.(update);
  });
  for (const batch of scene(settings.duration_s)) {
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
