// Chirps that were sent with no connection. Each is a draft in storage that all tabs share, and that outlasts them.
import { signal } from '@preact/signals'
import { keysOf, recall, remember } from '../../shared/storage.js'
import { memberId } from '../session.js'
import type { Content } from './draft.js'

const MAX_UNSENT = 100

const changes = signal(0)
export const noteOutboxChange = (): void => void changes.value++
addEventListener('storage', noteOutboxChange)

const prefix = () => `chirpy.outbox.${memberId.value}.`

/** The slots in storage, oldest first. */
export const outbox = (): string[] => (
  changes.value,
  keysOf('localStorage')
    .filter((slot) => slot.startsWith(prefix()))
    .sort()
)

/** False if it could not be kept. */
export function addToOutbox(content: Content): boolean {
  const slot = `${prefix()}${Date.now()}.${content.key}`
  if (outbox().length < MAX_UNSENT) remember('localStorage', slot, content)
  noteOutboxChange()
  return !!recall('localStorage', slot)
}
