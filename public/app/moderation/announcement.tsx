import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { Icon } from '../../shared/icon.js'
import { useResource } from '../../shared/resource.js'
import { ChirpCard } from '../chirps/chirp-card.js'
import { noteChirps, useLatest } from '../chirps/latest.js'
import { api } from '../session.js'
import { useSite } from '../site.js'
import { recall, remember } from '../storage.js'

const DISMISSED = 'chirpy.dismissed'

export function Announcement(): VNode | null {
  const id = useSite().announcement_id
  const [dismissed, setDismissed] = useState(() => recall<number>('localStorage', DISMISSED))
  if (!id || id === dismissed) return null
  const dismiss = () => (remember('localStorage', DISMISSED, id), setDismissed(id))
  return <Pinned key={id} id={id} onDismiss={dismiss} />
}

function Pinned({ id, onDismiss }: { id: number; onDismiss: () => void }) {
  const latest = useLatest()
  const found = useResource(async () => {
    const chirps = await api.chirps.getMany([id])
    noteChirps(chirps)
    return chirps
  }, `announcement ${id}`)
  const chirp = found.value.data?.map(latest)[0]
  if (!chirp) return null
  return (
    <section class="announcement" aria-label="Announcement">
      <p class="caption">
        <Icon name="pin" size={15} /> <span class="grow">Announcement</span>
        <button class="textual" onClick={onDismiss}>
          Dismiss
        </button>
      </p>
      <ChirpCard chirp={chirp} />
    </section>
  )
}
