import { signal } from '@preact/signals'
import type { VNode } from 'preact'
import { ActionButton } from '../../shared/form.js'
import { Icon } from '../../shared/icon.js'
import { recall, remember } from '../../shared/storage.js'
import { EntryCard } from '../chirps/chirp-card.js'
import { api, memberId } from '../session.js'
import { announcements } from './standing.js'

const DISMISSED = 'chirpy.dismissed-announcements'
/** A visitor's. The server keeps a member's. */
const dismissedHere = signal(recall<number[]>('localStorage', DISMISSED) ?? [])

export function Announcements(): VNode[] {
  const standing = announcements().data ?? []
  const isDismissed = (id: number) => !memberId.value && dismissedHere.value.includes(id)
  async function dismiss(id: number) {
    if (memberId.value) return api.notifications.dismissAnnouncement(id)
    dismissedHere.value = standing.map((it) => it.id).filter((it) => it === id || isDismissed(it))
    remember('localStorage', DISMISSED, dismissedHere.value)
  }
  return standing
    .filter(({ id, dismissed }) => !dismissed && !isDismissed(id))
    .map(({ id, chirpId }, at) => (
      <section key={id} class="announcement" aria-label={`Announcement${at ? ` ${at + 1}` : ''}`}>
        <p class="caption">
          <Icon name="pin" size={15} /> <span class="grow">Announcement</span>
          <ActionButton class="textual" action={() => dismiss(id)}>
            Dismiss
          </ActionButton>
        </p>
        <EntryCard id={chirpId} chirpId={chirpId} />
      </section>
    ))
}
