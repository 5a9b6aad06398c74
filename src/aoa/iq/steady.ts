/** The last of a series, if it was near the one before. A search that starts from a value that jumps about wastes time. */
export class Steady<T> {
  value?: T;
  private last?: T;

  constructor(private readonly isNear: (a: T, b: T) => boolean) {}

  note(next: T | undefined): void {
    const { last } = this;
    this.value = next !== undefined && last !== undefined && this.isNear(next, last) ? next : undefined;
    this.last = next;
  }
}
