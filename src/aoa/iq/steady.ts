/** Predicts that a series keeps its last value, if that was near the one before. A search from a bad guess wastes time. */
export class Steady<T> {
  private time = -Infinity;
  private last?: T;
  private isSteady = false;

  constructor(private readonly isNear: (a: T, b: T) => boolean) {}

  /** Reports that are given again owe nothing to their first time through, so that their last digits are always the same. */
  predict(time: number): T | undefined {
    if (time <= this.time) this.last = undefined;
    this.time = time;
    return this.isSteady ? this.last : undefined;
  }

  note(next: T | undefined): void {
    this.isSteady = next !== undefined && this.last !== undefined && this.isNear(next, this.last);
    this.last = next;
  }
}
