import type { VNode } from 'preact'
import { audienceOf, summaryOf } from '../../../model/chirp-summary.js'
import type { Chirp } from '../../../model/chirps.js'
import { announce, unannounce } from '../../shared/announcing.js'
import { copyText } from '../../shared/copy-button.js'
import { askToDelete } from '../../shared/delete-button.js'
import { closeDialog } from '../../shared/dialog.js'
import { ActionButton } from '../../shared/form.js'
import { Icon } from '../../shared/icon.js'
import { toast } from '../../shared/notices.js'
import { groupOf, isModerated } from '../audiences/queries.js'
import { edit } from '../composing/dialogs.js'
import { announcements, mayModerate } from '../moderation/notices.js'
import { chirpPath } from '../paths.js'
import { askToReport } from '../report.js'
import { api, member } from '../session.js'
import { site } from '../site.js'
import { chirpOf, patchChirp } from '../store/store.js'

export function Menu({ id }: { id: number }): VNode {
  const chirp = chirpOf(id)
  if (!chirp) return <p>It has been deleted.</p>
  const me = member.value
  const isOwn = me?.id === chirp.author_id
  const { pinned, hidden } = chirp
  const isSiteWide = !audienceOf(chirp)

  async function togglePin() {
    await api.chirps[pinned ? 'unpin' : 'pin'](id)
    closeDialog()
    toast(pinned ? 'Unpinned.' : 'Pinned to your profile.')
  }
  const remove = () =>
    askToDelete({
      noun: 'chirp',
      excerpt: summaryOf(chirp),
      asksReason: !isOwn,
      remove: (reason) =>
        isOwn ? api.chirps.delete(id) : api.moderation.removeChirp(id, { reason }),
      onDeleted: () => patchChirp({ id, isDeleted: true }),
    })

  return (
    <div class="menu">
      <Sharing url={location.origin + chirpPath(id)} />
      {isOwn && (
        <>
          <button onClick={() => edit(chirp)}>
            <Icon name="pen" /> Edit this chirp
          </button>
          {(chirp.card ?? chirp.linked_chirp_id) && (
            <ActionButton action={() => api.chirps.removeCard(id).then(closeDialog)}>
              <Icon name="close" /> Remove the link’s preview
            </ActionButton>
          )}
          {isSiteWide && (
            <ActionButton action={togglePin}>
              <Icon name="pin" /> {pinned ? 'Unpin from your profile' : 'Pin to your profile'}
            </ActionButton>
          )}
        </>
      )}
      {me && !isOwn && !hidden && (
        <button onClick={() => askToReport('chirp', id, chirp.author_id)}>
          <Icon name="flag" /> Report this chirp
        </button>
      )}
      <Keeping chirp={chirp} />
      {me?.is_moderator && isSiteWide && <Announcing chirp={chirp} />}
      {(isOwn || (mayModerate(chirp.author_id) && isModerated(chirp))) && (
        <button onClick={remove}>
          <Icon name="trash" /> {isOwn ? 'Delete this chirp' : 'Remove as a moderator'}
        </button>
      )}
    </div>
  )
}

function Keeping({ chirp: { id, kept, hidden, group_id, conversation_id } }: { chirp: Chirp }) {
  const isAllowed = group_id
    ? groupOf(group_id)?.membership?.is_owner
    : !conversation_id && member.value?.is_moderator
  if (!isAllowed || (hidden && !kept)) return null
  async function toggle() {
    await api.chirps[kept ? 'unkeep' : 'keep'](id)
    closeDialog()
    toast(kept ? 'Unpinned.' : 'It is now on the Pinned page.')
  }
  const [pin, unpin] = group_id
    ? ['Pin to this group', 'Unpin from this group']
    : ['Pin to the site', 'Unpin from the site']
  return (
    <ActionButton action={toggle}>
      <Icon name="pin" /> {kept ? unpin : pin}
    </ActionButton>
  )
}

function Announcing({ chirp: { id, hidden, updated_at } }: { chirp: Chirp }) {
  const standing = announcements().data?.find((it) => it.chirpId === id)
  return (
    <>
      {!hidden && (!standing || standing.created_at < updated_at) && (
        <ActionButton action={() => announce(api.moderation, id, site().mail)}>
          <Icon name="bell" /> {standing ? 'Announce it again' : 'Announce to everyone'}
        </ActionButton>
      )}
      {standing && (
        <ActionButton action={() => unannounce(api.moderation, id)}>
          <Icon name="bell" /> Unpin the announcement
        </ActionButton>
      )}
    </>
  )
}

function Sharing({ url }: { url: string }) {
  // It is refused when the reader closes the share sheet.
  const share = () => navigator.share({ url }).then(closeDialog, () => undefined)
  return (
    <>
      <button onClick={({ currentTarget }) => void copyText(url, currentTarget).then(closeDialog)}>
        <Icon name="link" /> Copy link
      </button>
      {'share' in navigator ? (
        <button onClick={() => void share()}>
          <Icon name="share" /> Share
        </button>
      ) : (
        <a class="button" href={`mailto:?body=${encodeURIComponent(url)}`}>
          <Icon name="share" /> Share by email
        </a>
      )}
    </>
  )
}
