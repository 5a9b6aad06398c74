import { catchError, defer, EMPTY, merge, tap, throwError, type Observable } from 'rxjs';
import type { Clock } from '../../core/clock';
import { messageOf } from '../../core/errors';
import { fault, type Fault } from '../../core/faults/fault';
import { partOf, type HealthPart } from '../../core/health-part';
import type { Input, Source } from '../../core/input';
import type { Notify } from '../../core/notice';
import type { Output } from '../../core/output';

const SILENT_S = 3;

interface Watched {
  readonly source: Source;
  count: number;
  heardAt: number;
  failure?: string;
}

/** Joins the node's sources, keeps the failure of one from the rest, and says which have gone quiet. */
export class JoinedSources implements Output {
  readonly name = 'sources';
  /** It ends when all of them have, and fails only when all of them have failed. */
  readonly inputs: Observable<Input>;
  private readonly watched: Watched[];

  constructor(
    sources: readonly Source[],
    private readonly clock: Clock,
    private readonly notify: Notify,
  ) {
    this.watched = sources.map((source) => ({ source, count: 0, heardAt: -Infinity }));
    this.inputs = sources.length === 1 ? sources[0].inputs : merge(...this.watched.map((each) => this.guarded(each)));
  }

  health(): HealthPart | undefined {
    const { watched, name } = this;
    if (watched.length === 1) return undefined;
    const values = Object.fromEntries(watched.map(({ source, count }) => [source.name, count]));
    const faults = watched.flatMap(({ source: { name: source }, failure, heardAt }): Fault[] => {
      if (failure) return [fault('sources/failed', { source, error: failure })];
      return Math.abs(this.clock() - heardAt) > SILENT_S ? [fault('sources/silent', { source })] : [];
    });
    return partOf(name, faults, values, 'all are heard');
  }

  private guarded(watched: Watched): Observable<Input> {
    return defer(() => watched.source.inputs).pipe(
      tap(() => {
        watched.count++;
        watched.heardAt = this.clock();
      }),
      catchError((error: unknown) => {
        watched.failure = messageOf(error);
        if (this.watched.every(({ failure }) => failure !== undefined)) return throwError(() => error);
        this.notify(
          'link-down',
          `${watched.source.name} has failed, and the node goes on without it: ${watched.failure}`,
        );
        return EMPTY;
      }),
    );
  }
}
