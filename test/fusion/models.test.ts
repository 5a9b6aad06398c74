// Each measurement model's Jacobian, against finite differences; and its prediction, against geometry done by hand.
import { mount } from '../../src';
import { airspeedModel, planeModel } from '../../src/fusion/models/airspeed';
import { bearingModel, pathBlocks, observationOf, withTilt } from '../../src/fusion/models/bearing';
import { COMPASS_ERROR } from '../../src/fusion/models/compass';
import { copterAcceleration } from '../../src/fusion/models/drag';
import { gnssModel, gnssPositionModel, gnssTestModel, gnssVelocityModel } from '../../src/fusion/models/gnss';
import { altitudeModel, rangedHeightModel } from '../../src/fusion/models/height';
import { endsOf } from '../../src/fusion/models/line-of-sight';
import { NOW } from '../../src/fusion/models/model';
import { rangeErrors, rangeModel } from '../../src/fusion/models/range';
import { POSITION, State, TURN } from '../../src/fusion/state';
import { diagonal } from '../../src/core/geometry/matrix';
import { fromEuler } from '../../src/core/geometry/rotation';
import { Random } from '../../src/simulation/random';
import { DEG, inBody, inNed, minus, near, plus, times } from '../support/geometry';
import { bearingAt } from '../support/scenes';
import { nonEmpty } from '../support/nonempty';

const TILT = [12, -8, 130];
const DECK = [-6, 4, 250];
const [ARRAY_AT, TAG_AT] = [
  [2, 1, -0.5],
  [0.4, -0.2, 0.3],
];
/** From the carrier's axes to the array's, with its top edge forward. */
const faceUp = (vector) => vector;
const faceDown = ([forward, right, down]) => [forward, -right, -down];
const attitudeOf = (angles) => fromEuler(...times(angles, DEG));

function ends(arrayOn, boresight) {
  const array = { name: 'array', position: ARRAY_AT, carrierFromArray: mount(...boresight) };
  const installation = { arrayOn, onDeck: true, arrays: [array], tags: new Map(), tagPosition: TAG_AT };
  return endsOf(installation, array, undefined, attitudeOf(TILT), attitudeOf(DECK));
}
const onDeck = ends('ground', [180, 90]);
const onVehicle = ends('vehicle', [0, -90]);

function bearing(ofEnds, direction, more, adapted = (observation) => observation) {
  const observation = observationOf(0, bearingAt(0, direction, more), ofEnds, { slow: DEG, white: 0 }, pathBlocks(0));
  return bearingModel(adapted(observation), diagonal(0));
}

const VEHICLE = [9, -5, -12];
const fromDeck = (position, turnDeg = 0) =>
  minus(inBody([0, 0, turnDeg], inBody(DECK, plus(position, inNed(TILT, TAG_AT)))), ARRAY_AT);
const fromVehicle = minus(inBody(TILT, minus(inNed(DECK, TAG_AT), VEHICLE)), ARRAY_AT);
const LOW = [40, -30, -6];

/** By name: the model, and about where the vehicle is. */
const MODELS = {
  'a bearing from a deck': [bearing(onDeck, faceUp(fromDeck(VEHICLE))), VEHICLE],
  'a bearing from the vehicle': [bearing(onVehicle, faceDown(fromVehicle)), VEHICLE],
  'a bearing low over the ground': [bearing(onDeck, faceUp(fromDeck(LOW))), LOW],
  'a bearing from a line of antennas': [bearing(onVehicle, faceDown(fromVehicle), { lineArray: [0, 1, 0] }), VEHICLE],
  'a range from a deck': [rangeModel(15, 0.1, onDeck), VEHICLE],
  'a range from the vehicle': [rangeModel(15, 0.1, onVehicle), VEHICLE],
  'a range with an offset and an error of scale': [rangeModel(15, 0.3, onDeck, rangeErrors('', 1, 0.25)), VEHICLE],
  'an altitude': [altitudeModel(12, 0.2, { name: 'bias', size: 1, sigma: 2, correlationS: 1 }, true), VEHICLE],
  'a ranged height': [rangedHeightModel(12, 0.2), VEHICLE],
  'a GNSS position': [gnssModel([3, 4, 5], 1.5), VEHICLE],
  'an airspeed': [airspeedModel(18, 1, inNed(TILT, [1, 0, 0]), [15, 3, 1]), VEHICLE],
  'a bearing from a pad whose tilt is sought': [bearing(onDeck, faceUp(fromDeck(VEHICLE)), {}, withTilt), VEHICLE],
  "a receiver's position": [gnssPositionModel([3, 4, 5], { sigmaM: 2, noiseM: 2 }), VEHICLE],
  "the test of a receiver's position": [gnssTestModel([3, 4, 5], { sigmaM: 2, noiseM: 2 }), VEHICLE],
  "a receiver's velocity": [gnssVelocityModel([3, 4, 0], [1, -2, 0], 0.1), VEHICLE],
  "a plane's airspeed": [planeModel(22, 1, attitudeOf(TILT)), VEHICLE],
  "a copter's acceleration": [
    {
      rows: (state) =>
        copterAcceleration(state, [1, -2, 0]).map(({ value, jacobian }) => ({ innovation: -value, jacobian })),
    },
    VEHICLE,
  ],
};

describe.each(Object.keys(MODELS))('the Jacobian of %s matches finite differences', (name) => {
  const [model, position] = MODELS[name];
  test.each([
    ['on time', NOW],
    ['0.3 s late', { seconds: -0.3, movedNed: [-0.5, 0.2, 0.1], variance: 0 }],
  ])('%s', (_, moment) => {
    const random = new Random(name.length);
    const state = new State();
    state.setMeans(POSITION, position);
    state.use(COMPASS_ERROR);
    model.rows(state, moment);
    state.x.forEach((value, n) => (state.x[n] = value + random.normal(0.3)));

    const step = 1e-6;
    const predictedWith = (index, change) => {
      state.x[index] += change;
      const predicted = model.rows(state, moment).map(({ innovation }) => -innovation);
      state.x[index] -= change;
      return predicted;
    };
    for (const [n, { jacobian }] of nonEmpty(model.rows(state, moment).entries())) {
      const stated = Array(state.x.length).fill(0);
      for (const [index, derivative] of jacobian) stated[index] += derivative;
      const found = stated.map(
        (__, index) => (predictedWith(index, step)[n] - predictedWith(index, -step)[n]) / 2 / step,
      );
      expect(Math.hypot(...found)).toBeGreaterThan(0.01);
      expect(stated).toEqual(near(found, 6));
    }
  });
});

describe('at the true state, nothing is left over', () => {
  function innovations(model, turnDeg = 0) {
    const state = new State();
    state.setMeans(POSITION, VEHICLE);
    state.x[TURN] = turnDeg * DEG;
    return model.rows(state, NOW).map(({ innovation }) => innovation);
  }

  test('of a bearing and a range from a tilted deck, whose pad is turned 70°', () => {
    const line = fromDeck(VEHICLE, 70);
    expect(innovations(bearing(onDeck, faceUp(line)), 70)).toEqual(near([0, 0]));
    expect(innovations(rangeModel(Math.hypot(...line), 0.1, onDeck), 70)).toEqual(near([0]));
  });

  test('of a bearing from a tilted vehicle, whose array is turned 70°', () => {
    expect(innovations(bearing(onVehicle, faceDown(inBody([0, 0, 70], fromVehicle))), 70)).toEqual(near([0, 0]));
  });

  test('but much is, of the opposite bearing', () => {
    expect(Math.hypot(...innovations(bearing(onDeck, times(faceUp(fromDeck(VEHICLE)), -1))))).toBeGreaterThan(1);
  });
});
