import { useState } from 'preact/hooks'
import { newIdempotencyKey } from '../../../client/index.js'
import { recall, remember } from '../storage.js'

/** The key lasts as long as the draft, so no retry, edit or reload can post it twice. */
interface Draft {
  body: string
  /** Undefined while its field is put away. */
  warning?: string
  key: string
}

interface Drafting {
  draft: Draft
  write: (body: string) => void
  warn: (warning: string | undefined) => void
  /** Makes this a chirp of its own, apart from one already posted under its key. */
  renewKey: () => void
  discard: () => void
}

const blank = (): Draft => ({ body: '', key: newIdempotencyKey() })

/** A draft that outlives the page, until the tab is closed. */
export function useDraft(name: string): Drafting {
  const slot = `chirpy.draft.${name}`
  const stored = () => recall<Draft>('sessionStorage', slot)
  const [draft, setDraft] = useState(() => stored() ?? blank())
  function save(next: Draft) {
    remember('sessionStorage', slot, next.body ? next : undefined)
    setDraft(next)
  }
  return {
    draft,
    write: (body) => save({ ...draft, ...(!body && blank()), body }),
    warn: (warning) => save({ ...draft, warning }),
    renewKey: () => save({ ...draft, key: newIdempotencyKey() }),
    discard() {
      // A slow post can finish after its author has left the page, come back and begun another.
      if (stored()?.body === draft.body) remember('sessionStorage', slot, undefined)
      setDraft(blank())
    },
  }
}
