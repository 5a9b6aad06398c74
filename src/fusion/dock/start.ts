import type { HeightMeasurement } from '../../core/measurement';
import { diagonal } from '../../geometry/matrix';
import { add, norm, scale, subtract, wrapAngle } from '../../geometry/vector';
import { DOCK, HEADING } from '../constants';
import { Hypothesis, type Guess } from '../hypothesis';
import { bearingModel, type Sighting } from '../models/bearing';
import { rangedHeightModel } from '../models/height';
import { lineAt, withArray, type Ends } from '../models/line-of-sight';
import { NOW, type Model } from '../models/model';
import { favouredGuess, guessesAround } from '../start';

// Where a filter that seeks the dock's yaw starts. A few degrees of bearing make tens of degrees of yaw, so each guess
// must be linearised where the bearings fit it best.

interface Fit {
  readonly guess: Guess;
  /** The normalised square of what is left over, and the sigma of the yaw. */
  readonly misfit: number;
  readonly turnSigma: number;
}

/** Gauss and Newton's method, as a filter that is begun again from each of its answers. */
function fitted(first: Guess, model: Model, ends: Ends): Fit {
  const { steps, mostShare, mostTurn } = DOCK.fit;
  let fit: Fit = { guess: first, misfit: Infinity, turnSigma: Infinity };
  for (let n = 0; n < steps; n++) {
    const { guess } = fit;
    const hypothesis = new Hypothesis(guess, ends, { velocitySigma: 0 });
    const trial = hypothesis.try(model, NOW);
    hypothesis.fuse(model, trial, { ends, heard: true, crossed: true, surveyed: false });
    const turnStep = wrapAngle(hypothesis.turn - guess.turn);
    const lineStep = subtract(withArray(ends, -hypothesis.turn, lineAt(ends, hypothesis.state, NOW)), guess.line);
    const share = Math.min(1, (mostShare * norm(guess.line)) / norm(lineStep), mostTurn / Math.abs(turnStep));
    const line = add(guess.line, scale(lineStep, share));
    const next = { ...guess, turn: guess.turn + share * turnStep, line, rangeSigmaM: norm(line) };
    fit = { guess: next, misfit: trial.nis, turnSigma: hypothesis.turnSigma };
  }
  return fit;
}

/** The bearings of one moment, and the vehicle's height, as one measurement. */
function together(sightings: readonly Sighting[], height: Pick<HeightMeasurement, 'heightM' | 'sigmaM'>[]): Model {
  const models = [
    ...sightings.map((each) => bearingModel({ ...each, direction: each.reference }, diagonal(0))),
    ...height.map(({ heightM, sigmaM = 0 }) => rangedHeightModel(heightM, sigmaM)),
  ];
  return { rows: (state, moment) => models.flatMap((model) => model.rows(state, moment)) };
}

/** One guess that is favoured, and one for each heading round the compass. `prior` is a turn that was given or found. */
export function guessesAtYaw(first: Guess, prior: number | undefined): Guess[] {
  const favoured =
    prior === undefined
      ? { ...first, turnSigma: DOCK.wideSigma }
      : { ...first, turn: prior, turnSigma: DOCK.priorSigma };
  return guessesAround(favoured, false, 0);
}

/** The same, from the bearings of several tags. The yaw that fits them is favoured, unless it is vaguer than a prior. */
export function fittedGuesses(
  sightings: readonly Sighting[],
  height: Pick<HeightMeasurement, 'heightM' | 'sigmaM'> | undefined,
  prior: number | undefined,
): Guess[] {
  const [{ ends, reference }] = sightings;
  const model = together(sightings, height ? [height] : []);
  const first = { ...favouredGuess(scale(reference, DOCK.fit.firstM), 0, false), rangeSigmaM: DOCK.fit.firstM };
  const heldAt = (turn: number): Fit => fitted({ ...first, turn }, model, ends);

  const cells = Array.from({ length: HEADING.count }, (_, n) => heldAt((2 * Math.PI * n) / HEADING.count));
  const [nearest] = cells.sort((a, b) => a.misfit - b.misfit);
  const best = fitted({ ...nearest.guess, turnSigma: Math.PI / 2 }, model, ends);
  return guessesAtYaw(best.guess, best.turnSigma < DOCK.overrulingSigma ? undefined : prior).map((guess) => {
    const { line, rangeSigmaM } = heldAt(guess.turn).guess;
    return { ...guess, line, rangeSigmaM };
  });
}
