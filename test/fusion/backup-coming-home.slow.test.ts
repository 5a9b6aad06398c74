// The GNSS backup in a closed loop, in virtual time. `npm run bench -- homing` flies 20 seeds of each row.
import { comeHome, ROWS } from '../support/homing';

describe.each(Object.entries(ROWS))('%s', (_, { withinM, ...plan }) => {
  if (withinM)
    test(`ends within ${withinM} m, after one hand-over and no failsafe`, async () => {
      const { missedM, beyondM = 0, switches, failsafeAt, told } = await comeHome({ seed: 1, ...plan });
      expect(missedM).toBeLessThan(withinM);
      expect(Math.abs(beyondM)).toBeLessThan(60);
      expect(new Set(switches.map(({ set }) => set))).toEqual(new Set([2]));
      expect(failsafeAt).toBeUndefined();
      expect(told).toEqual(
        expect.arrayContaining(['bluebearing: backup ready', 'bluebearing: handed over: flying on bearings']),
      );
    });
  else
    test('is ready, and is never handed over', async () => {
      const { switches, told, missedM } = await comeHome({ seed: 1, ...plan });
      expect(told).toContain('bluebearing: backup ready');
      expect(switches).toEqual([]);
      expect(missedM).toBeLessThan(10);
    });
});

test("with warnings only, the same loss brings on the autopilot's failsafe, and the pilot is told", async () => {
  const flight = await comeHome({ seed: 1, fault: 'loss', settings: { gnss_warn_only: true } });
  expect(flight.switches).toEqual([]);
  expect(flight.failsafeAt).toBeGreaterThan(flight.faultAt);
  expect(flight.told).toContain('bluebearing: GNSS is lost');
});
