import type { VNode } from 'preact'
import { summaryOf } from '../../../model/chirp-summary.js'
import type { Chirp } from '../../../model/chirps.js'
import { askToDelete } from '../../shared/delete-button.js'
import { closeDialog } from '../../shared/dialog.js'
import { ActionButton } from '../../shared/form.js'
import { Icon } from '../../shared/icon.js'
import { toast } from '../../shared/notices.js'
import { noteDeletion } from '../chirps/latest.js'
import { api, refreshSite } from '../session.js'
import { useSite } from '../site.js'

/** What a moderator has in a chirp's menu. */
export function ModeratorActions({ chirp, isOwn }: { chirp: Chirp; isOwn: boolean }): VNode {
  const { id } = chirp
  const isPinned = useSite().announcement_id === id
  async function toggle() {
    await api.moderation[isPinned ? 'unannounce' : 'announce'](id)
    refreshSite()
    closeDialog()
    toast(isPinned ? 'It is no longer the announcement.' : 'It is pinned for everyone.')
  }
  const remove = () =>
    askToDelete({
      noun: 'chirp',
      excerpt: summaryOf(chirp),
      remove: () => api.moderation.removeChirp(id),
      onDeleted: () => noteDeletion(id),
    })
  return (
    <>
      {(isPinned || !chirp.hidden) && (
        <ActionButton action={toggle}>
          <Icon name="bell" /> {isPinned ? 'Unpin the announcement' : 'Pin as the announcement'}
        </ActionButton>
      )}
      {!isOwn && (
        <button onClick={remove}>
          <Icon name="trash" /> Remove as a moderator
        </button>
      )}
    </>
  )
}
