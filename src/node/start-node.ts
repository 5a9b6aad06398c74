import { map, ReplaySubject, Subject, type Observable } from 'rxjs';
import type { IqFrame } from '../array/frame';
import { systemOffset } from '../core/clock';
import type { Key } from '../config/schema';
import { normalised } from '../geometry/rotation';
import type { HealthPart } from '../core/health-part';
import { mapEach } from '../core/map-each';
import type { AttitudeSample } from '../core/attitude';
import type { Input } from '../pipeline/input';
import { NOTICES, type Notice, type Notify } from '../core/notice';
import type { GuidedStep } from '../pipeline/navigate';

/** For those given before the caller could subscribe. */
const NOTICES_KEPT = 32;

/** The keys and values of the YAML file. */
export type NodeSettings = Readonly<Partial<Record<Key | 'version', unknown>>>;

/** Their times are Unix time in seconds, as `Date.now() / 1000` gives. */
export interface NodeInputs {
  /** In place of `source`. The node ends when they do. */
  readonly frames?: Observable<IqFrame>;
  /** The vehicle's. While it arrives, it comes before MAVLink's and ROS's. */
  readonly attitude?: Observable<AttitudeSample>;
}

/** Its streams complete when it has ended. If it fails, `steps` gives the error. */
export interface RunningNode {
  /** What became of each report. */
  readonly steps: Observable<GuidedStep>;
  /** Each second. */
  readonly health: Observable<readonly HealthPart[]>;
  readonly notices: Observable<Notice>;
  /** Resolves when its links and files are closed. */
  stop(): Promise<void>;
}

/** Starts the node that `bluebearing run` runs. It prints nothing, and handles no signal. */
export async function startNode(
  settings: NodeSettings = {},
  { frames, attitude }: NodeInputs = {},
): Promise<RunningNode> {
  // A program that uses only the operators loads none of this.
  const [{ settingsLayer }, { runNode }] = await Promise.all([import('../config/layers.js'), import('./running.js')]);
  const steps = new Subject<GuidedStep>();
  const health = new Subject<readonly HealthPart[]>();
  const notices = new ReplaySubject<Notice>(NOTICES_KEPT);
  const notify: Notify = (name, message) => notices.next({ name, level: NOTICES[name], message });
  const running = await runNode(
    { given: settingsLayer('settings', settings), rosArgs: [] },
    {
      notify,
      frames: frames?.pipe(map((frame) => ({ kind: 'frame', frame: { ...frame, time: frame.time - systemOffset() } }))),
      attitude: attitude?.pipe(
        mapEach((sample): Input[] => {
          const nedFromBody = normalised(sample.nedFromBody);
          return nedFromBody
            ? [{ kind: 'attitude', origin: 'source', time: sample.time - systemOffset(), nedFromBody }]
            : [];
        }),
      ),
      output: () => ({ name: 'caller', take: (step) => steps.next(step), report: (parts) => health.next(parts) }),
    },
  );
  const ended = running.ended
    .catch((error: unknown) => steps.error(error))
    .then(() => [steps, health, notices].forEach((stream) => stream.complete()));
  return {
    steps: steps.asObservable(),
    health: health.asObservable(),
    notices: notices.asObservable(),
    stop() {
      running.stop();
      return ended;
    },
  };
}
