// A node that starts beside an armed autopilot, just after a run that had handed vehicle 1 over. In virtual time.
import { Subject } from 'rxjs';
import { navigate } from '../../src/app/chain/navigate';
import { pipelineOf } from '../../src/app/plan/geometry';
import { planOf } from '../../src/app/plan/plan';
import { surveyOf } from '../../src/app/plan/survey';
import { Outputs } from '../../src/app/run/dispatch';
import { SurveyFile } from '../../src/app/run/survey-file';
import { serveVehicles } from '../../src/app/run/vehicles';
import { steadyClock } from '../../src/core/clock';
import { Random } from '../../src/simulation/random';
import { settingsOf } from '../support/chain';
import { NavigatingAutopilot, Receiver } from '../support/navigating-autopilot';
import { scratch } from '../support/process';
import { Copter } from '../support/vehicles';
import { virtualTime } from '../support/virtual-time';

const STEP_S = 0.02;

async function restartBeside(system) {
  const settings = await settingsOf({
    source: 'tcp:127.0.0.1:1',
    mavlink: 'udpin:127.0.0.1:1',
    gnss_backup: true,
    survey_file: scratch('survey.yaml'),
  });
  const before = await SurveyFile.open(surveyOf(settings), jest.fn());
  Object.assign(before, { isHandedOver: () => true, vehicleHeard: () => 1 });
  const survey = { padPlace: [60, 10, 100], placeSigmaM: 1, tilt: [0, 0, 0], turn: 0, turnSigma: 0.05 };
  before.take({ time: 0, backup: { state: 'gnss-wrong', failure: 'wrong', survey } });
  await before.close();

  await import('../../src/app/run/autopilots');
  const timers = virtualTime();
  try {
    const [random, received, start] = [new Random(1), new Subject(), steadyClock()];
    const state = { kind: 'copter', armed: true, system, sourceSet: 2 };
    const autopilot = new NavigatingAutopilot(new Copter(random, {}), new Receiver(random, 1), random, state, (bytes) =>
      setTimeout(() => received.next(bytes), 2),
    );
    const send = (bytes) => (setTimeout(() => autopilot.receive(bytes, steadyClock() - start), 2), true);
    const serving = { guiding: () => true, clock: steadyClock, keeper: { notify: jest.fn() } };
    const [served] = await serveVehicles(planOf(settings), {
      ...serving,
      ends: [{ name: 'link', open: async () => ({ received, send, close: jest.fn() }) }],
    });
    const outputs = new Outputs();
    outputs.add(served.guidance);
    let verdict;
    const running = served.source.inputs
      .pipe(navigate(pipelineOf(settings), steadyClock, () => served.options))
      .subscribe((update) => {
        outputs.take(update);
        verdict = update.backup ?? verdict;
      });
    for (let n = 0; n < 5; n++) await null;
    for (let tick = 0; tick * STEP_S < 5; tick++, timers.tick(1000 * STEP_S)) {
      autopilot.navigate(tick * STEP_S, STEP_S);
      autopilot.advance(tick * STEP_S, 2 * tick);
    }
    running.unsubscribe();
    const { isHandedOver } = served.guidance;
    return { state: verdict.state, failure: verdict.failure, isHandedOver, switches: autopilot.switches };
  } finally {
    timers.uninstall();
  }
}

test('the same vehicle keeps its failure and its hand-over, while its tag is awaited', async () => {
  expect(await restartBeside(1)).toEqual({ state: 'no-position', failure: 'wrong', isHandedOver: true, switches: [] });
});

test('another vehicle inherits neither, and its source is not switched', async () => {
  expect(await restartBeside(2)).toEqual({ state: 'needs-tag', failure: undefined, isHandedOver: false, switches: [] });
});
