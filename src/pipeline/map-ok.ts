import { map, type OperatorFunction } from 'rxjs';
import type { Outcome } from '../estimation/rejection';

export type Ok<T> = Extract<Outcome<T>, { status: 'ok' }>;

/** Applies a stage to each report that is still good, and passes rejections on as they are. */
export function mapOk<T, R>(stage: (report: Ok<T>) => Outcome<R>): OperatorFunction<Outcome<T>, Outcome<R>> {
  return map((report) => (report.status === 'ok' ? stage(report) : report));
}
