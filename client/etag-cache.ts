const MAX_ENTRIES = 50
const MAX_BODY_LENGTH = 128 * 1024

export interface CachedReply {
  etag: string
  text: string
}

/** The replies most recently read. Bodies are kept as text, so no caller can alter another's. */
export class EtagCache {
  private readonly entries = new Map<string, CachedReply>()

  get(key: string): CachedReply | undefined {
    return this.entries.get(key)
  }

  /** Keeps a reply as the newest, or forgets the key if the reply cannot be kept. */
  set(key: string, etag: string | null, text: string): void {
    this.entries.delete(key)
    if (!etag || text.length > MAX_BODY_LENGTH) return
    this.entries.set(key, { etag, text })
    const [oldest = key] = this.entries.keys()
    if (this.entries.size > MAX_ENTRIES) this.entries.delete(oldest)
  }
}
