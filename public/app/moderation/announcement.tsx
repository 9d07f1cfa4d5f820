import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { Icon } from '../../shared/icon.js'
import { pageQuery } from '../../shared/query.js'
import { recall, remember } from '../../shared/storage.js'
import { EntryCard } from '../chirps/chirp-card.js'
import { api } from '../session.js'
import { site } from '../site.js'
import { keepEntries } from '../store/chirp-lists.js'

const DISMISSED = 'chirpy.dismissed'

export function Announcement(): VNode | null {
  const id = site().announcement_id
  const [dismissed, setDismissed] = useState(() => recall<number>('localStorage', DISMISSED))
  if (!id || id === dismissed) return null
  const dismiss = () => (remember('localStorage', DISMISSED, id), setDismissed(id))
  return <Pinned key={id} id={id} onDismiss={dismiss} />
}

function Pinned({ id, onDismiss }: { id: number; onDismiss: () => void }) {
  const found = pageQuery(`announcement ${id}`, async (reading) =>
    keepEntries(await api.chirps.getMany([id], reading), reading),
  )
  const entry = found.data?.[0]
  if (!entry) return null
  return (
    <section class="announcement" aria-label="Announcement">
      <p class="caption">
        <Icon name="pin" size={15} /> <span class="grow">Announcement</span>
        <button class="textual" onClick={onDismiss}>
          Dismiss
        </button>
      </p>
      <EntryCard {...entry} />
    </section>
  )
}
