import {
  catchError,
  defer,
  dematerialize,
  EMPTY,
  endWith,
  finalize,
  map,
  materialize,
  merge,
  Subject,
  takeWhile,
  type Observable,
  type ObservableNotification,
  type Subscription,
} from 'rxjs';
import { wellShaped, type IqFrame } from '../../core/array/frame';
import type { AttitudeSample } from '../../core/attitude';
import { systemOffset } from '../../core/clock';
import { withoutCredentials } from '../../core/credentials';
import { messageOf } from '../../core/errors';
import type { HealthPart } from '../../core/health-part';
import { retimed, timeOf, type Input, type Source } from '../../core/input';
import type { Measurement } from '../../core/measurement';
import type { Notify } from '../../core/notice';
import type { Output } from '../../core/output';

/** Of the inputs that come before the caller has had its turn to subscribe to the results. */
const MAX_HELD = 100_000;

/** What a program adds to the node. Times are Unix time in seconds, as `Date.now() / 1000` gives. */
export interface NodeInputs {
  /** In place of `source`. The node ends when they do. */
  readonly frames?: Observable<IqFrame>;
  /** The vehicle's. While it arrives, it comes before MAVLink's and ROS's. */
  readonly attitude?: Observable<AttitudeSample>;
  /** Of any kind. With no `frames` and no `source`, the node ends when these and `sources` have. */
  readonly measurements?: Observable<Measurement>;
  /** One that fails is told of in a notice, and the node goes on without it. */
  readonly sources?: readonly Source[];
  /** Each gets its own copy of every update. */
  readonly outputs?: readonly Output[];
}

/** On our clock, and safe to look into whatever it is. The estimator judges the rest. */
function received(given: Input): Input {
  const input = { ...given };
  if ('source' in input && typeof input.source === 'string') input.source = withoutCredentials(input.source);
  const shaped: Input = input.kind === 'frame' ? { kind: 'frame', frame: wellShaped(input.frame) } : input;
  const time: unknown = timeOf(shaped);
  return retimed(shaped, typeof time === 'number' ? time - systemOffset() : NaN);
}

/** All of a program's own streams as one source, in the order in which they were pushed. */
export class Caller implements Source {
  readonly name = 'the caller';
  readonly inputs: Observable<Input>;
  private readonly held: ObservableNotification<Input>[] = [];
  private readonly live = new Subject<ObservableNotification<Input>>();
  private subscription?: Subscription;

  constructor(
    private readonly given: NodeInputs,
    private readonly notify: Notify,
  ) {
    this.inputs = defer(() => merge(this.live, this.held.splice(0))).pipe(
      dematerialize(),
      finalize(() => this.subscription?.unsubscribe()),
    );
  }

  get hasAttitude(): boolean {
    return this.given.attitude !== undefined;
  }

  /** Whether it takes the place of the sources that the settings name, or of the simulation if they name none. */
  replaces(anyNamed: boolean): boolean {
    const { frames, measurements, sources = [] } = this.given;
    return frames !== undefined || (!anyNamed && (measurements !== undefined || sources.length > 0));
  }

  /** From now on nothing is lost, though the node may not be listening yet. */
  open(): void {
    this.subscription = this.merged()
      .pipe(materialize())
      .subscribe((event) => {
        const hasRoom = this.held.length < MAX_HELD || event.kind !== 'N';
        if (this.live.observed) this.live.next(event);
        else if (hasRoom && this.held.push(event) === MAX_HELD)
          this.notify('unreadable-input', `only the first ${MAX_HELD} inputs that come at once are kept; pace them`);
      });
  }

  private merged(): Observable<Input> {
    const { frames, attitude = EMPTY, measurements = EMPTY, sources = [] } = this.given;
    const survived = ({ name, inputs }: Source): Observable<Input> =>
      inputs.pipe(
        catchError((error) => {
          this.notify('link-down', `${name} has failed, and the node goes on without it: ${messageOf(error)}`);
          return EMPTY;
        }),
      );
    return merge(
      attitude.pipe(map((sample): Input => ({ ...sample, kind: 'attitude', source: 'caller' }))),
      measurements,
      ...sources.map(survived),
      frames?.pipe(
        map((frame): Input => ({ kind: 'frame', frame })),
        endWith('end' as const),
      ) ?? EMPTY,
    ).pipe(
      takeWhile((input) => input !== 'end'),
      map(received),
    );
  }
}

/** A stranger's output, which can change nothing of ours. */
export function sealed(output: Output): Output {
  return {
    name: output.name,
    take: (update) => output.take?.(structuredClone(update)),
    report: (parts) => output.report?.(structuredClone(parts)),
    notice: (notice) => output.notice?.({ ...notice }),
    health(): HealthPart | undefined {
      const part = output.health?.();
      return part && { ...part, values: { ...part.values } };
    },
    close: () => output.close?.(),
  };
}
