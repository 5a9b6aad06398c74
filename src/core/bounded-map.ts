/** A map that forgets its oldest key when full, for state that is keyed by something from the air or a file. */
export class BoundedMap<K, V> extends Map<K, V> {
  constructor(private readonly limit: number) {
    super();
  }

  override set(key: K, value: V): this {
    if (this.size >= this.limit && !this.has(key)) this.delete(this.keys().next().value as K);
    return super.set(key, value);
  }

  obtain(key: K, create: () => V): V {
    let value = this.get(key);
    if (value === undefined) this.set(key, (value = create()));
    return value;
  }
}
