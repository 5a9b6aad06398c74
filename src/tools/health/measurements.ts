import type { Clock } from '../../core/clock';
import { fault } from '../../core/faults/fault';
import { Faults } from '../../core/faults/raised';
import type { Output } from '../../core/output';

const SHOWN_S = 3;

/** Says so while a source's measurements are being refused. The reasons of reports are told elsewhere. */
export function measurementHealth(clock: Clock): Output {
  const faults = new Faults(clock, SHOWN_S);
  return {
    name: 'measurements',
    take({ input, status, step }) {
      const verdict = status?.verdict;
      if (step || !input || input.kind === 'frame') return;
      if (verdict !== 'gated' && verdict !== 'impossible' && verdict !== 'unplaced') return;
      const what = `${input.kind} from ${input.source}`.slice(0, 100);
      faults.hold(fault(`measurements/${verdict}`, { what }), what);
    },
    health() {
      return faults.health(this.name, 'believed again', faults.counts);
    },
  };
}
