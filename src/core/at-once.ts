import { Subject, type OperatorFunction } from 'rxjs';

/**
 * As a function, an operator that gives exactly one value for each, at once, and holds no resource. To choose among such
 * functions costs far less than to split a stream and merge it again.
 */
export function atOnce<T, R>(operator: OperatorFunction<T, R>): (value: T) => R {
  const values = new Subject<T>();
  let result: R;
  let failure: { error: unknown } | undefined;
  operator(values).subscribe({ next: (given) => (result = given), error: (error: unknown) => (failure = { error }) });
  return (value) => {
    values.next(value);
    if (failure) throw failure.error;
    return result;
  };
}
