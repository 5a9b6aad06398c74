import { map, type OperatorFunction } from 'rxjs';
import type { IqFrame } from '../../core/array/frame';
import type { Report } from '../../core/measurement';
import type { Outcome, Ok } from '../../core/outcome';

/** Applies a stage to each report that is still good, and passes rejections on as they are. */
export function mapOk<T, R, Frame extends Report = IqFrame>(
  stage: (report: Ok<T, Frame>) => Outcome<R, Frame>,
): OperatorFunction<Outcome<T, Frame>, Outcome<R, Frame>> {
  return map((report) => (report.status === 'ok' ? stage(report) : report));
}
