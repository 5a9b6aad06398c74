// Robots that dock, and boats that berth, in virtual time. Every run counts, and nothing was tuned on these seeds.
import { Random } from '../src/simulation/random';
import { NAV2_DEFAULTS } from '../src/simulation/nav2-parameters';
import { berthing, QUAYS, scoreOf } from '../test/support/berthings';
import { docking, FAULTS, LAYOUTS, RECEIVERS, teach } from '../test/support/dockings';
import { quantile } from '../test/support/product';
import { percent, table } from './print';

const FIRST_SEED = 20_000;
/** Each taught array makes so many dockings. */
const PER_LESSON = 4;
const { k_phi, k_delta } = NAV2_DEFAULTS;

/** The array is askew, and the tags are not quite where the ruler has them. */
function roughly({ tags }, seed) {
  const random = new Random(977 * seed);
  const truly = Object.entries(tags).map(([name, place]) => [name, place.map((part) => part + random.normal(0.01))]);
  return { sim_tags: Object.fromEntries(truly), sim_turn_deg: random.normal(2) };
}

/** Every other robot on four tags backs in. */
async function runsOf(count, receiver, options = {}) {
  const { layout, isTaught, isRough, settings, nav2, faultAt, firstSeed = FIRST_SEED } = options;
  const runs = [];
  let calibration;
  for (let n = 0; n < count; n++) {
    const seed = firstSeed + n;
    const hardware = isTaught ? seed - (n % PER_LESSON) : seed;
    const backsIn = Math.floor(n / PER_LESSON) % 2 === 1;
    const placed = LAYOUTS[layout ?? (backsIn ? 'four tags, backing in' : 'four tags')];
    const own = { ...(isRough && roughly(placed, hardware)), sim_hardware_seed: hardware };
    const values = { ...placed, ...RECEIVERS[receiver], ...settings, ...own };
    if (isTaught && hardware === seed) calibration = await teach(seed + 500_000, values);
    const fault = faultAt && Object.keys(FAULTS)[n % Object.keys(FAULTS).length];
    const faultAtM = faultAt && new Random(seed).uniform(...faultAt);
    const { poses, ...run } = await docking(seed, values, { told: { calibration }, nav2, fault, faultAtM });
    runs.push({ ...run, fault, lastPose: poses.at(-1) });
  }
  return runs;
}

const countOf = (runs, holds) => runs.filter(holds).length;
const isDocked = ({ state }) => state === 'docked';
const beyondOf = (runs) => {
  const [beyond, all] = ['beyondLevel', 'positions'].map((key) => runs.reduce((total, run) => total + run[key], 0));
  return percent(beyond / all, 2);
};

async function soundTable(rows) {
  const printed = [];
  for (const [name, ...given] of rows) {
    const runs = await runsOf(...given);
    const docked = runs.filter(isDocked);
    const spread = (figure) =>
      docked.length > 0 ? [0.5, 1].map((share) => quantile(docked.map(figure), share).toFixed(1)).join('; ') : '';
    printed.push([
      name,
      `${docked.length} of ${runs.length}`,
      ...[2, 3, 5].map((size) => countOf(runs, ({ isWithin }) => isWithin(size))),
      countOf(runs, ({ hit }) => hit),
      spread(({ asideM }) => 100 * asideM),
      spread(({ yawDeg }) => yawDeg),
      countOf(runs, ({ blamed }) => blamed.size > 0),
      beyondOf(runs),
    ]);
  }
  const sizes = [2, 3, 5].map((size) => `Within ${size} cm and ${size}°`);
  table(['Robot', 'Docked', ...sizes, 'Hit', 'Aside, cm', 'Askew, °', 'A tag was blamed', 'Beyond the level'], printed);
}

export const dockings = () =>
  soundTable([
    ['A real board', 200, 'board'],
    ['A real board, taught', 200, 'board', { isTaught: true, firstSeed: 11_000 }],
  ]);

export const otherDockings = () =>
  soundTable([
    ['Askew, and tags 1 cm out', 40, 'board', { isRough: true }],
    ['The same, taught', 40, 'board', { isRough: true, isTaught: true }],
    ['A board with element errors alone', 40, 'iq'],
    ['Angles with 2° of error', 60, 'angles'],
    ["u-blox's raw angles", 20, 'ublox'],
    ["u-blox's smoothed angles", 10, 'ublox-smoothed'],
    ["Silicon Labs' angles", 10, 'silabs'],
    [
      "u-blox's raw angles, taught, and 0.2 m of clearance",
      24,
      'ublox',
      { isTaught: true, settings: { dock_clearance_m: 0.2 } },
    ],
    ["A real board, with Nav2's own gains", 30, 'board', { nav2: { k_phi, k_delta } }],
    ['A real board, three tags, default clearance', 60, 'board', { layout: 'three tags' }],
    ['A real board on the dock, default clearance', 30, 'board', { layout: 'array on the dock' }],
  ]);

export async function dockFaults() {
  const early = { faultAt: [0.5, 1.5], firstSeed: 12_000 };
  const sets = {
    'over 0.5 m out': [
      ...(await runsOf(340, 'board', early)),
      ...(await runsOf(120, 'angles', { ...early, firstSeed: 13_000 })),
    ],
    later: await runsOf(80, 'board', { faultAt: [0.1, 0.5], firstSeed: 14_000 }),
  };
  const rows = Object.entries(sets).flatMap(([when, all]) =>
    Object.keys(FAULTS).map((fault) => {
      const runs = all.filter((run) => run.fault === fault);
      return [
        `${fault}, ${when}`,
        runs.length,
        countOf(runs, ({ hit }) => hit),
        countOf(runs, isDocked),
        countOf(runs, ({ blamed, faultyTag }) => blamed.has(faultyTag)),
        countOf(runs, ({ blamed, faultyTag }) => [...blamed].some((tag) => tag !== faultyTag)),
        beyondOf(runs),
      ];
    }),
  );
  table(['Fault', 'Dockings', 'Hit', 'Docked', 'Its tag was named', 'Another was', 'Beyond the level'], rows);
}

export async function berthings() {
  const [two, one] = Object.values(QUAYS);
  const rows = [];
  for (const [name, values, tideM, hasCompass] of [
    ['Two arrays, no tide', two, 0],
    ['Two arrays', two, 0.7],
    ['One array and a ranger', one, 0.7],
    ['Two arrays and a compass', two, 0.7, true],
    ['Two arrays, and one tag', { tags: { mast: [0, 0, 0] } }, 0.7],
  ]) {
    const reports = [];
    for (let n = 0; n < 20; n++)
      reports.push(...(await berthing(FIRST_SEED + n, values, { tideM: n % 2 ? tideM : -tideM, hasCompass })));
    const cell = (kind) => {
      const { error, overSigma } = scoreOf(reports, kind);
      return Number.isNaN(overSigma) ? '' : `${error.toFixed(kind === 'heading' ? 1 : 2)}; ${overSigma.toFixed(1)}`;
    };
    const share = (holds, digits) => percent(countOf(reports, holds) / reports.length, digits);
    const cells = ['place', 'height', 'velocity', 'closing', 'heading'].map(cell);
    rows.push([name, share(Boolean, 0), ...cells, share((report) => report?.isBeyondLevel, 2)]);
  }
  const figures = ['Place, m', 'Height, m', 'Velocity, m/s', 'Closing, m/s', 'Heading, °'];
  table(['Boat', 'Positions', ...figures, 'Beyond the level'], rows);
}
