import type { Input } from '../core/input';
import type { Notify } from '../core/notice';
import type { Output } from '../core/output';
import { DockScene } from './dock-scene';
import { isDriven, type OnLap, type Scenario } from './scenario';
import { sceneInputs } from './scripted-flight';

/** What a scene brings to a node, as a user's program would: inputs, and an output if the node steers it. */
export interface Playing {
  /** From time zero: once, or over and over for a duration. */
  readonly inputs: (durationS?: number, onLap?: OnLap) => Generator<Input[]>;
  readonly output?: Output;
}

/** A real array's calibration does not fit the simulated one, and its user should know why the bearings are off. */
export function tellOfCalibration({ ignoresCalibration }: Scenario, notify: Notify): void {
  if (ignoresCalibration)
    notify(
      'simulation',
      'the node uses the calibration, but the simulated array stays where boresight and the sim_ settings put it',
    );
}

export function sceneOf(scenario: Scenario, notify: Notify): Playing {
  tellOfCalibration(scenario, notify);
  if (!isDriven(scenario.scene)) return { inputs: (durationS, onLap) => sceneInputs(scenario, durationS, onLap) };
  const scene = new DockScene(scenario, notify);
  return { inputs: (durationS, onLap) => scene.inputs(durationS, onLap), output: scene };
}
