import { MONITOR } from '../constants';
import { isUpright } from '../models/line-of-sight';
import type { Sighting } from './keyframe';

/** How the installation is taken to be. */
export interface Belief {
  /** How far the array is turned from its configured heading, and the sigma of that. */
  readonly turn: number;
  readonly turnSigma: number;
  readonly mirrored: boolean;
  readonly padMoves: boolean;
  /** The name of an array whose bearings are far worse than it states. */
  readonly leftOut?: string;
}

export const AS_CONFIGURED: Belief = { turn: 0, turnSigma: MONITOR.turnSigma.kept, mirrored: false, padMoves: false };

/** One way in which the bearings may come of the vehicle's motion. */
export interface Explanation extends Belief {
  /** The logarithm of its odds before any bearing, against what is believed. */
  readonly logPrior: number;
  /** It has the heading and the handedness that are believed. */
  readonly keepsHeading: boolean;
  /** The array's slow error changes across its view faster than it states. */
  readonly isRough?: boolean;
  /** Its fit starts with the tag behind the array. Any fit may come to have it there. */
  readonly startsBehind?: boolean;
}

/** What the settings allow. */
export interface Doubts {
  readonly onDeck: boolean;
  readonly mayBeMirrored: boolean;
  readonly arrays: readonly string[];
  /** False where the heading has no meaning yet, as for a dock whose yaw is sought. */
  readonly hasHeading: boolean;
}

const less = (explanation: Explanation, odds: number, changes: Partial<Explanation>): Explanation => ({
  ...explanation,
  ...changes,
  logPrior: explanation.logPrior + Math.log(odds),
});

export const roughened = (explanation: Explanation, { bearing }: Sighting): Explanation =>
  less(explanation, MONITOR.odds.rough[bearing.floorAngle ? 'uneven' : 'even'], { isRough: true });

/**
 * From a straight course, a pad that moves and one that is turned look the same, and an upright array serves just such
 * courses. So its pad is taken to stand still, unless it is on a deck.
 */
function oddsOfMoving({ ends, way }: Sighting, belief: Belief, { onDeck, hasHeading }: Doubts): number {
  if (way.by !== 'odometry' || !hasHeading) return 0;
  if (onDeck || belief.padMoves) return MONITOR.odds.deckMoves;
  return isUpright(ends) ? 0 : MONITOR.odds.padMoves;
}

/** The first is what is believed. With nothing to say how the vehicle moves, only arrays can contradict each other. */
export function explanationsOf(sighting: Sighting, belief: Belief, doubts: Doubts): Explanation[] {
  const { odds, sectors, turnSigma } = MONITOR;
  const { turn, mirrored } = belief;
  const hasMotion = sighting.way.by !== 'nothing';
  const believed = { turn, turnSigma: belief.turnSigma, mirrored, padMoves: false, logPrior: 0, keepsHeading: true };
  const badArrays = (doubts.arrays.length > (hasMotion ? 1 : 2) ? doubts.arrays : []).map((leftOut) =>
    less(believed, leftOut === belief.leftOut ? 1 : odds.badArray, { leftOut }),
  );
  if (!hasMotion) return [believed, ...badArrays];

  const isAimed = doubts.hasHeading && sighting.ends.turning === 'pad' && isUpright(sighting.ends);
  const oddsOfSector = (n: number): number => (isAimed && n === 0 ? odds.misaimed : odds.turned / sectors);
  const turned = Array.from({ length: sectors }, (_, n) =>
    less(believed, doubts.hasHeading ? oddsOfSector(n) : 1, {
      turn: turn + (2 * Math.PI * n) / sectors,
      turnSigma: turnSigma.sector,
      keepsHeading: false,
    }),
  );
  const headings = doubts.hasHeading ? [believed, ...turned] : turned;
  const moving = oddsOfMoving(sighting, belief, doubts);
  return [
    ...headings,
    roughened(headings[0], sighting),
    ...(isAimed ? [less(believed, odds.behind, { startsBehind: true })] : []),
    ...(moving > 0 ? headings.map((each) => less(each, moving, { padMoves: true })) : []),
    ...(doubts.mayBeMirrored
      ? headings.map((each) =>
          less(each, doubts.hasHeading ? odds.mirrored : odds.mirroredAtDock, {
            mirrored: !mirrored,
            keepsHeading: false,
          }),
        )
      : []),
    ...(doubts.hasHeading ? badArrays : []),
  ];
}
