import type { VNode } from 'preact'
import { useLocation } from 'preact-iso'
import { summaryOf } from '../../../model/chirp-summary.js'
import type { Chirp } from '../../../model/chirps.js'
import { counted } from '../../shared/counted.js'
import { askToDelete } from '../../shared/delete-button.js'
import { closeDialog, openDialog, tell } from '../../shared/dialog.js'
import { ActionButton } from '../../shared/form.js'
import { Icon } from '../../shared/icon.js'
import { toast } from '../../shared/notices.js'
import { Store } from '../../shared/store.js'
import { ModeratorActions } from '../moderation/chirp-actions.js'
import { loginPath } from '../paths.js'
import { askToReport } from '../report.js'
import { api, member } from '../session.js'
import { Editor } from './editor.js'
import { knownChirp, noteChirps, noteDeletion } from './latest.js'

const MARKS = {
  like: { label: 'Like', icon: 'heart', flag: 'liked', count: 'like_count' },
  repost: { label: 'Repost', icon: 'repost', flag: 'reposted', count: 'repost_count' },
  bookmark: { label: 'Bookmark', icon: 'bookmark', flag: 'bookmarked', count: undefined },
} as const

export function MarkButton({ chirp, mark }: { chirp: Chirp; mark: keyof typeof MARKS }): VNode {
  const { label, icon, flag, count } = MARKS[mark]
  const isOn = chirp[flag] ?? false
  const { url, route } = useLocation()

  function show(on: boolean) {
    const counts = count && { [count]: chirp[count] + Number(on) - Number(isOn) }
    noteChirps([{ ...(knownChirp(chirp.id) ?? chirp), [flag]: on, ...counts }])
  }

  async function toggle() {
    if (!member.value) return route(loginPath(url))
    show(!isOn)
    try {
      await api.chirps[isOn ? (`un${mark}` as const) : mark](chirp.id)
    } catch (error) {
      show(isOn)
      throw error
    }
  }

  return (
    <ActionButton
      class={`quiet ${mark}`}
      aria-label={count ? `${label}, ${counted(chirp[count], mark)}` : label}
      aria-pressed={isOn}
      action={toggle}
    >
      <Icon name={icon} size={17} /> {(count && chirp[count]) || ''}
    </ActionButton>
  )
}

export const pinChanges = new Store(0)

export function MoreButton({ chirp }: { chirp: Chirp }): VNode {
  return (
    <button
      class="quiet"
      aria-label="More"
      title="More"
      aria-haspopup="dialog"
      onClick={() => tell('This chirp', <Menu chirp={chirp} />)}
    >
      <Icon name="more" />
    </button>
  )
}

function Menu({ chirp }: { chirp: Chirp }) {
  const { id, pinned } = chirp
  if (member.value?.id !== chirp.author_id) {
    return (
      <div class="menu">
        {!chirp.hidden && (
          <button onClick={() => askToReport('chirp', id, chirp.author_id)}>
            <Icon name="flag" /> Report this chirp
          </button>
        )}
        {member.value?.is_moderator && <ModeratorActions chirp={chirp} isOwn={false} />}
      </div>
    )
  }

  async function togglePin() {
    await (pinned ? api.chirps.unpin(id) : api.chirps.pin(id))
    noteChirps([{ ...chirp, pinned: !pinned }])
    closeDialog()
    pinChanges.value++
    toast(pinned ? 'Unpinned.' : 'Pinned to your profile.')
  }
  const edit = () => openDialog('Edit this chirp', <Editor chirp={chirp} />)
  const remove = () =>
    askToDelete({
      noun: 'chirp',
      excerpt: summaryOf(chirp),
      remove: () => api.chirps.delete(id),
      onDeleted: () => noteDeletion(id),
    })

  return (
    <div class="menu">
      <button onClick={edit}>
        <Icon name="pen" /> Edit this chirp
      </button>
      <ActionButton action={togglePin}>
        <Icon name="pin" /> {pinned ? 'Unpin from your profile' : 'Pin to your profile'}
      </ActionButton>
      {member.value.is_moderator && <ModeratorActions chirp={chirp} isOwn />}
      <button onClick={remove}>
        <Icon name="trash" /> Delete this chirp
      </button>
    </div>
  )
}
