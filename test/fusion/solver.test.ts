import { linearSolve, solve } from '../../src/fusion/solver';
import { POSITION, State } from '../../src/fusion/state';

function stateAt(x, variance) {
  const state = new State();
  state.x[POSITION] = x;
  state.addVariance(POSITION, variance);
  return state;
}
const reading = (value, noise) => ({ rows: [{ innovation: value, jacobian: [[POSITION, 1]], noise }] });

test('a linear problem gives the weighted mean, and the likelihood of each reading given the ones before', () => {
  const state = stateAt(0, 4);
  const terms = linearSolve({ state, factors: [reading(2, 4), reading(4, 2)] });
  // By hand: after the first, the mean is 1 and the variance 2.
  expect([state.x[POSITION], state.variance(POSITION)]).toEqual([2.5, 1]);
  expect(terms.map(({ nis }) => nis)).toEqual([4 / 8, 9 / 4]);
  expect(terms[1].logLikelihood).toBeCloseTo(-(9 / 4 + Math.log(4)) / 2);
});

test('an outlier is not absorbed, and costs no more than the limit', () => {
  const state = stateAt(0, 1);
  const [term] = linearSolve({ state, factors: [reading(100, 1)], outlierNis: 16 });
  expect(term).toMatchObject({ isOutlier: true, nis: 16 });
  expect(state.x[POSITION]).toBe(0);
});

test('a problem that is not linear is linearised again until it settles', () => {
  const { point, hasSettled } = solve(
    {
      linearise: (x) => ({
        state: stateAt(x, 1e6),
        factors: [{ rows: [{ innovation: 2 - x * x, jacobian: [[POSITION, 2 * x]], noise: 1 }] }],
      }),
      retract: (x, posterior) => ({
        point: posterior.x[POSITION],
        hasSettled: Math.abs(posterior.x[POSITION] - x) < 1e-9,
      }),
    },
    5,
    20,
  );
  expect([point, hasSettled]).toEqual([expect.closeTo(Math.SQRT2, 8), true]);
});
