import { Subject } from 'rxjs';
import { steadyClock } from '../../../core/clock';
import { UserError } from '../../../core/errors';
import { retimed, timeOf, type Input } from '../../../core/input';
import type { Notify } from '../../../core/notice';
import { Recorder } from '../../../recording/recorder';
import { sceneOf } from '../../../simulation/scene';
import { navigate } from '../../chain/navigate';
import type { Settings } from '../../config/schema';
import { pipelineOf } from '../../plan/geometry';
import { recordingOf } from '../../plan/plan';
import { scenarioOf } from '../../plan/scenario';

/** Records the simulated scene, as fast as the disk takes it. */
export async function recordScene(settings: Settings, path: string, notify: Notify): Promise<void> {
  const start = Math.floor(steadyClock());
  let now = start;
  const scene = sceneOf(scenarioOf(settings), notify);
  const recorder = await Recorder.create(recordingOf(settings, path), () => now);
  const inputs = new Subject<Input>();
  inputs.pipe(navigate(pipelineOf(settings))).subscribe((update) => {
    scene.output?.take?.(update);
    recorder.take(update);
  });
  for (const batch of scene.inputs(settings.duration_s)) {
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
