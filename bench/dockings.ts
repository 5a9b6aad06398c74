// Robots that dock in virtual time, by wheel odometry alone. Every run counts.
import { docking, LAYOUTS, RECEIVERS } from '../test/support/dockings';
import { quantile } from '../test/support/product';
import { table } from './print';

const NAV2_LAW = { phi: 3, delta: 2, isCareful: false };

const ROWS = [
  ['three tags', 'iq', 200],
  ['three tags', 'ublox', 200],
  ['three tags', 'angles', 50],
  ['three tags', 'iq', 50, NAV2_LAW],
  ['three tags, backing in', 'iq', 50],
  ['array on the dock', 'iq', 50],
  ['two tags, 0.5 m above the array', 'iq', 50],
];

export async function dockings() {
  const rows = [];
  for (const [layout, receiver, count, law] of ROWS) {
    const runs = [];
    for (let seed = 1; seed <= count; seed++) {
      const { poses, ...run } = await docking(seed, { ...LAYOUTS[layout], ...RECEIVERS[receiver] }, { law });
      runs.push({ ...run, poseDeg: poses.at(-1)?.errorDeg });
    }
    const docked = runs.filter(({ state }) => state === 'docked');
    const spread = (figure) => [0.5, 1].map((share) => quantile(docked.map(figure), share).toFixed(1)).join('; ');
    rows.push([
      `${layout}; ${receiver}${law ? "; Nav2's control law" : ''}`,
      `${runs.filter(({ isGood }) => isGood).length} of ${count}`,
      count - docked.length,
      runs.filter(({ hit }) => hit).length,
      spread(({ asideM }) => 100 * asideM),
      spread(({ yawDeg }) => yawDeg),
      spread(({ poseDeg }) => poseDeg),
    ]);
  }
  table(['Robot', 'Within 3 cm and 3°', 'Gave up', 'Hit', 'Aside, cm', 'Askew, °', "The pose's yaw error, °"], rows);
}
