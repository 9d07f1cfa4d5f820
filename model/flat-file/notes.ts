const MAX_EXAMPLES = 10

/** What an import left out or made up, as one line for each kind. */
export class Notes {
  readonly #kinds = new Map<string, Set<string>>()

  add(kind: string, example: string): void {
    this.#kinds.set(kind, (this.#kinds.get(kind) ?? new Set<string>()).add(example))
  }

  lines(): string[] {
    return [...this.#kinds].map(([kind, examples]) => {
      const rest = examples.size - MAX_EXAMPLES
      const shown = [...examples].slice(0, MAX_EXAMPLES).join(', ')
      return `${kind}: ${shown}${rest > 0 ? ` and ${rest} more` : ''}`
    })
  }
}
