/** A map that keeps only the entries most recently set. */
export class Latest<Value> extends Map<string, Value> {
  constructor(private readonly most: number) {
    super()
  }

  override set(key: string, value: Value): this {
    this.delete(key)
    const [oldest = key] = this.keys()
    if (this.size >= this.most) this.delete(oldest)
    return super.set(key, value)
  }
}
