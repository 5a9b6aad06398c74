import { map, type OperatorFunction } from 'rxjs';
import type { IqFrame } from '../array/frame';
import type { Report } from '../core/measurement';
import type { Outcome } from '../estimation/rejection';

export type Ok<T, Frame extends Report = IqFrame> = T & { readonly status: 'ok'; readonly frame: Frame };

/** Applies a stage to each report that is still good, and passes rejections on as they are. */
export function mapOk<T, R, Frame extends Report = IqFrame>(
  stage: (report: Ok<T, Frame>) => Outcome<R, Frame>,
): OperatorFunction<Outcome<T, Frame>, Outcome<R, Frame>> {
  return map((report) => (report.status === 'ok' ? stage(report) : report));
}
