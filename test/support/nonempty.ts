// Any claim holds of every item of an empty list, and the greatest of none is below any limit. ESLint has tests use these.

export function nonEmpty<T>(items: Iterable<T>): T[] {
  const list = [...items];
  if (list.length === 0) throw new Error('expected something to judge, found an empty list');
  return list;
}

export const greatest = (values: Iterable<number>): number => nonEmpty(values).reduce((a, b) => Math.max(a, b));
export const least = (values: Iterable<number>): number => nonEmpty(values).reduce((a, b) => Math.min(a, b));
