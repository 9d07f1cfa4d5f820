const MAX_TRACKED = 1000
const SHOWN = 10

/** The names counted most. When full it forgets the lesser half, which a heavy caller never is in. */
export class Ranking {
  #counts = new Map<string, number>()

  add(name: string): void {
    if (this.#counts.size >= MAX_TRACKED)
      this.#counts = new Map(this.#sorted().slice(0, MAX_TRACKED / 2))
    this.#counts.set(name, (this.#counts.get(name) ?? 0) + 1)
  }

  top(most = SHOWN): { name: string; count: number }[] {
    return this.#sorted()
      .slice(0, most)
      .map(([name, count]) => ({ name, count }))
  }

  #sorted(): [string, number][] {
    return [...this.#counts].sort(([, a], [, b]) => b - a)
  }
}
