import type { VNode } from 'preact'
import { EVERYONE, mentionedHandles } from '../../../model/text-pieces.js'
import { Icon, type IconName } from '../../shared/icon.js'
import { frameQuery } from '../../shared/query.js'
import { t } from '../../shared/words.js'
import type { To } from '../composing/draft.js'
import { api, member } from '../session.js'
import { site } from '../site.js'
import { conversationQuery, groupOf, othersIn } from './queries.js'

const MAX_CHECKED = 1000

/** Undefined for a group too large to check. */
const handlesIn = (id: number) =>
  frameQuery(
    `handles in ${id}`,
    async (reading) => {
      const handles: string[] = []
      for await (const { handle } of await api.groups.members(id, { limit: 200 }, reading))
        if (handles.push(handle) > MAX_CHECKED) return undefined
      return handles
    },
    [`audience:${id}`, 'people'],
  ).data

interface Described {
  icon: IconName
  words: string
  /** The handles of all who can read it, if that is not everyone. */
  insiders?: () => string[] | undefined
}

function describe({ group_id, conversation_id }: To): Described {
  const gone = { icon: 'lock', words: t('You can no longer write here') } as const
  if (group_id) {
    const group = groupOf(group_id)
    if (!group) return group === null ? gone : { icon: 'lock', words: t('In a group') }
    if (group.visibility === 'open')
      return { icon: 'group', words: `In ${group.name}, which any member can read` }
    const words = `Only the members of ${group.name} can read this: ${group.member_count} now, and any who join later`
    return { icon: 'lock', words, insiders: () => handlesIn(group_id) }
  }
  if (conversation_id) {
    const conversation = conversationQuery(conversation_id).data
    if (!conversation)
      return conversation === null ? gone : { icon: 'lock', words: t('In a conversation') }
    const handles = othersIn(conversation).map(({ handle }) => handle)
    const names = new Intl.ListFormat('en').format(['you', ...handles.map((it) => `@${it}`)])
    const absent = conversation.absent_count
    const later = `, for now. ${absent > 1 ? `${absent} who are` : 'Someone who is'} away will read it on coming back`
    return {
      icon: 'lock',
      words: `Only ${names} can read this${absent ? later : ''}`,
      insiders: () => handles,
    }
  }
  return {
    icon: 'globe',
    words: `${site().visibility === 'public' ? 'Anyone' : 'Every member'} can read this`,
  }
}

/** What `@everyone` will do. */
function reachOfEveryone({ group_id }: To, isEdit: boolean): string {
  if (!group_id) return '@everyone works only in a group.'
  if (isEdit) return '@everyone notifies nobody in an edit.'
  return groupOf(group_id)?.membership?.is_owner || member.value?.is_moderator
    ? '@everyone will notify this group, except those who turned its notifications off.'
    : '@everyone will notify nobody, because only owners and moderators can use it.'
}

/** Who will read what is being written, and whom it names in vain. */
export function Readers({
  to = {},
  body,
  isEdit = false,
}: {
  to?: To
  body: string
  isEdit?: boolean
}): VNode {
  const { icon, words, insiders } = describe(to)
  const handles = mentionedHandles(body)
  const named = handles.filter((it) => it !== EVERYONE && it !== member.value?.handle.toLowerCase())
  const inside = named.length > 0 ? insiders?.()?.map((it) => it.toLowerCase()) : undefined
  const outside = inside ? named.filter((it) => !inside.includes(it)) : []
  return (
    <p class="readers soft" aria-live="polite">
      <Icon name={icon} size={14} /> <bdi>{words}</bdi>.{' '}
      {handles.includes(EVERYONE) && <strong>{reachOfEveryone(to, isEdit)} </strong>}
      {outside.length > 0 && (
        <strong>
          A mention lets nobody in: @{outside.join(', @')} cannot read here, and will not be told.
        </strong>
      )}
    </p>
  )
}

export function NotEncrypted(): VNode {
  return (
    <p class="soft">
      {t(
        'Moderators see what is private only if someone in it reports it. It is not encrypted: whoever holds this site’s database or its backups can read everything.',
      )}
    </p>
  )
}
