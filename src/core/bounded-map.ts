/** A map that, when full, forgets the key that was written or obtained longest ago. For keys from the air or a file. */
export class BoundedMap<K, V> extends Map<K, V> {
  constructor(private readonly limit: number) {
    super();
  }

  override set(key: K, value: V): this {
    // A Map keeps its keys in the order of their insertion.
    this.delete(key);
    if (this.size >= this.limit) this.delete(this.keys().next().value as K);
    return super.set(key, value);
  }

  obtain(key: K, create: () => V): V {
    const isKnown = this.has(key);
    const value = isKnown ? (this.get(key) as V) : create();
    // Renewing a key is slow, and can wait while there is much room.
    if (!isKnown || 2 * this.size > this.limit) this.set(key, value);
    return value;
  }
}
