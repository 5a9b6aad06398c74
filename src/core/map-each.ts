import { Observable, type OperatorFunction } from 'rxjs';

/** Emits each item of the list that a value gives. `concatMap` would, but subscribes anew for every value. */
export function mapEach<T, R>(itemsOf: (value: T) => readonly R[]): OperatorFunction<T, R> {
  return (source) =>
    new Observable((subscriber) =>
      source.subscribe({
        next(value) {
          try {
            for (const item of itemsOf(value)) subscriber.next(item);
          } catch (error) {
            subscriber.error(error);
          }
        },
        error: (error: unknown) => subscriber.error(error),
        complete: () => subscriber.complete(),
      }),
    );
}
