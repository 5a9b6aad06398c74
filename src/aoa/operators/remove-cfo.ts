import { defer, type OperatorFunction } from 'rxjs';
import type { IqFrame } from '../../core/array/frame';
import { BoundedMap } from '../../core/bounded-map';
import { pathOf } from '../../core/measurement';
import type { Outcome } from '../../core/outcome';
import { estimateCfo, type Tone } from '../iq/cfo';
import { Steady } from '../iq/steady';
import { mapOk } from './map-ok';
import type { Scheduled } from './resolve-wrap';

/** The mean phase of the gap, in radians, past which a receiver's reference samples are taken to be out of step. */
const KNOWN_GAP_PHASE = 0.4;
const GAP_MEMORY = 0.9;
/** A tag's offset differs by about half this from the lowest channel to the highest. */
const STEADY_HZ = 4000;

const steadyOffset = (): Steady<number> => new Steady((a, b) => Math.abs(a - b) < STEADY_HZ);

export interface Corrected extends Scheduled {
  readonly tone: Tone;
}

export interface RemoveCfoOptions {
  /** Where to start the search, in place of the tag's last offset. It saves time and never changes the answer. */
  readonly predictHz?: (frame: IqFrame) => number | undefined;
}

/** Estimates the CFO from all samples, removes it and sums by element, for every lobe that could be the true one. */
export function removeCfo({ predictHz }: RemoveCfoOptions = {}): OperatorFunction<
  Outcome<Scheduled>,
  Outcome<Corrected>
> {
  return (reports) =>
    defer(() => {
      // A weak report cannot show the gap by itself.
      let [along, across] = [3, 0];
      const offsets = new BoundedMap<string, Steady<number>>(64);
      const correct = mapOk<Scheduled, Corrected>(({ frame, schedule }) => {
        const gapKnown = Math.abs(Math.atan2(across, along)) > KNOWN_GAP_PHASE;
        const offset = offsets.obtain(pathOf(frame), steadyOffset);
        const tone = estimateCfo(frame, schedule, predictHz ? predictHz(frame) : offset.predict(frame.time), gapKnown);
        offset.note(tone.lobes.length === 1 ? tone.lobes[0].cfoHz : undefined);
        const gapPhase = tone.lobes.at(0)?.gapPhase ?? 0;
        along = GAP_MEMORY * along + Math.cos(gapPhase);
        across = GAP_MEMORY * across + Math.sin(gapPhase);
        return { status: 'ok', frame, schedule, tone };
      });
      return correct(reports);
    });
}
