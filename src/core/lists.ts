/** `items.flatMap(listOf)`, which V8 runs ten times more slowly. For what is done for every report. */
export function eachOf<T, R>(items: readonly T[], listOf: (item: T, index: number) => readonly R[]): R[] {
  const all: R[] = [];
  for (let n = 0; n < items.length; n++) for (const each of listOf(items[n], n)) all.push(each);
  return all;
}
