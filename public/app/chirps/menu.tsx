import type { VNode } from 'preact'
import { audienceOf, summaryOf } from '../../../model/chirp-summary.js'
import type { Chirp } from '../../../model/chirps.js'
import { announce, unannounce } from '../../shared/announcing.js'
import { copyText } from '../../shared/copy-button.js'
import { askToDelete } from '../../shared/delete-button.js'
import { closeDialog, MenuAction } from '../../shared/dialog.js'
import { ActionButton } from '../../shared/form.js'
import { Icon } from '../../shared/icon.js'
import { t } from '../../shared/words.js'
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
  if (!chirp) return <p>{t('This chirp was deleted.')}</p>
  const me = member.value
  const isOwn = me?.id === chirp.author_id
  const { pinned, hidden } = chirp
  const isSiteWide = !audienceOf(chirp)

  const remove = () =>
    askToDelete({
      noun: 'chirp',
      excerpt: summaryOf(chirp, t),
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
            <Icon name="pen" /> {t('Edit this chirp')}
          </button>
          {(chirp.card ?? chirp.linked_chirp_id) && (
            <MenuAction action={() => api.chirps.removeCard(id)}>
              <Icon name="close" /> {t('Remove the link’s preview')}
            </MenuAction>
          )}
          {isSiteWide && (
            <MenuAction
              action={() => api.chirps[pinned ? 'unpin' : 'pin'](id)}
              done={pinned ? t('Unpinned.') : t('Pinned to your profile.')}
            >
              <Icon name="pin" /> {pinned ? t('Unpin from your profile') : t('Pin to your profile')}
            </MenuAction>
          )}
        </>
      )}
      {me && !isOwn && !hidden && (
        <button onClick={() => askToReport('chirp', id, chirp.author_id)}>
          <Icon name="flag" /> {t('Report this chirp')}
        </button>
      )}
      <Keeping chirp={chirp} />
      {me?.is_moderator && isSiteWide && <Announcing chirp={chirp} />}
      {(isOwn || (mayModerate(chirp.author_id) && isModerated(chirp))) && (
        <button onClick={remove}>
          <Icon name="trash" /> {isOwn ? t('Delete this chirp') : t('Remove as a moderator')}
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
  const done = kept ? t('Unpinned.') : t('The chirp is now on the Pinned page.')
  const [pin, unpin] = group_id
    ? [t('Pin to this group'), t('Unpin from this group')]
    : [t('Pin to the site'), t('Unpin from the site')]
  return (
    <MenuAction action={() => api.chirps[kept ? 'unkeep' : 'keep'](id)} done={done}>
      <Icon name="pin" /> {kept ? unpin : pin}
    </MenuAction>
  )
}

function Announcing({ chirp: { id, hidden, updated_at } }: { chirp: Chirp }) {
  const standing = announcements().data?.find((it) => it.chirpId === id)
  return (
    <>
      {!hidden && (!standing || standing.created_at < updated_at) && (
        <ActionButton action={() => announce(api.moderation, id, site().mail)}>
          <Icon name="bell" /> {standing ? t('Announce it again') : t('Announce to everyone')}
        </ActionButton>
      )}
      {standing && (
        <ActionButton action={() => unannounce(api.moderation, id)}>
          <Icon name="bell" /> {t('Unpin the announcement')}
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
        <Icon name="link" /> {t('Copy link')}
      </button>
      {'share' in navigator ? (
        <button onClick={() => void share()}>
          <Icon name="share" /> {t('verb|Share')}
        </button>
      ) : (
        <a class="button" href={`mailto:?body=${encodeURIComponent(url)}`}>
          <Icon name="share" /> {t('Share by email')}
        </a>
      )}
    </>
  )
}
