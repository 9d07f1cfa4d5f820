import { useRef, useState } from 'preact/hooks'
import { newIdempotencyKey, type Media } from '../../../client/index.js'
import { recall, remember } from '../storage.js'

/** The key lasts as long as the draft, so no retry, edit or reload can post it twice. */
interface Draft {
  body: string
  /** Undefined while its field is put away. */
  warning?: string
  media: Media[]
  key: string
}

interface Drafting {
  draft: Draft
  change: (edit: (draft: Draft) => Partial<Draft>) => void
  /** Makes this a chirp of its own, apart from one already posted under its key. */
  renewKey: () => void
  discard: () => void
}

const blank = (): Draft => ({ body: '', media: [], key: newIdempotencyKey() })

/** A draft that outlives the page, until the tab is closed. */
export function useDraft(name: string): Drafting {
  const slot = `chirpy.draft.${name}`
  const stored = () => recall<Draft>('sessionStorage', slot)
  const [draft, setDraft] = useState(() => ({ ...blank(), ...stored() }))
  // An upload ends long after the render that began it.
  const latest = useRef(draft)

  function change(edit: (draft: Draft) => Partial<Draft>) {
    const next = { ...latest.current, ...edit(latest.current) }
    const isEmpty = !next.body && next.media.length === 0
    remember('sessionStorage', slot, isEmpty ? undefined : next)
    setDraft((latest.current = isEmpty ? { ...next, ...blank() } : next))
  }
  return {
    draft,
    change,
    renewKey: () => change(() => ({ key: newIdempotencyKey() })),
    discard() {
      // A slow post can finish after its author has left the page, come back and begun another.
      if (stored()?.body === draft.body) remember('sessionStorage', slot, undefined)
      setDraft((latest.current = blank()))
    },
  }
}
