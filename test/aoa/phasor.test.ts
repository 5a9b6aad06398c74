import fc from 'fast-check';
import { phasor, setPhasor } from '../../src/aoa/iq/phasor';

test('a phasor is the cosine and the sine of its phase', () => {
  fc.assert(
    fc.property(fc.double({ min: -700, max: 700, noNaN: true }), (phase) => {
      setPhasor(phase);
      expect(Math.hypot(phasor[0] - Math.cos(phase), phasor[1] - Math.sin(phase))).toBeLessThan(1e-12);
    }),
    { seed: 35, numRuns: 2000 },
  );
});
