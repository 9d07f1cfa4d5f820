import type { VNode } from 'preact'
import { EVERYONE, mentionedHandles } from '../../../model/text-pieces.js'
import { Icon, type IconName } from '../../shared/icon.js'
import { frameQuery } from '../../shared/kept-queries.js'
import { formatList, t } from '../../shared/words.js'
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
  icon?: IconName
  words: string
  /** The handles of all who can read it, if that is not everyone. */
  insiders?: () => string[] | undefined
}

const listHandles = (handles: string[]) =>
  formatList(handles.map((it) => (document.dir === 'rtl' ? `\u2066@${it}\u2069` : `@${it}`)))

function onlyYouAnd(others: string[]): string {
  const handles = listHandles(others)
  if (others.length === 0) return t('Only you can read this.')
  return others.length === 1
    ? t('Only you and {handle} can read this.', { handle: handles })
    : t('Only you and these people can read this: {handles}.', { handles })
}

const GONE = t('You can no longer write here.')

function describeGroup(id: number): Described {
  const group = groupOf(id)
  if (!group) return { words: group === null ? GONE : t('You are writing in a group.') }
  const values = { group: group.name, count: group.member_count }
  if (group.visibility === 'open')
    return {
      icon: 'group',
      words: t('You are writing in {group}, which any member can read.', values),
    }
  const words = t(
    'Only the members of {group} can read this: {count, plural, one {# person} other {# people}} now, and anyone who joins later.',
    values,
  )
  return { words, insiders: () => handlesIn(id) }
}

function describeConversation(id: number): Described {
  const found = conversationQuery(id).data
  if (!found) return { words: found === null ? GONE : t('You are writing in a conversation.') }
  const handles = othersIn(found).map(({ handle }) => handle)
  const count = found.absent_count
  const later = t(
    '{count, plural, one {# person who is away} other {# people who are away}} can also read it if they come back.',
    { count },
  )
  const words = count ? `${onlyYouAnd(handles)} ${later}` : onlyYouAnd(handles)
  return { words, insiders: () => handles }
}

function describe({ group_id, conversation_id }: To): Described {
  if (group_id) return describeGroup(group_id)
  if (conversation_id) return describeConversation(conversation_id)
  const isPublic = site().visibility === 'public'
  return {
    icon: 'globe',
    words: isPublic ? t('Anyone can read this.') : t('Every member can read this.'),
  }
}

/** What `@everyone` will do. */
function reachOfEveryone({ group_id }: To, isEdit: boolean): string {
  const mention = `@${EVERYONE}`
  if (!group_id) return t('{mention} works only in a group.', { mention })
  if (isEdit) return t('{mention} notifies nobody in an edit.', { mention })
  return groupOf(group_id)?.membership?.is_owner || member.value?.is_moderator
    ? t('{mention} will notify this group, except those who turned its notifications off.', {
        mention,
      })
    : t('{mention} will notify nobody, because only owners and moderators can use it.', { mention })
}

type ReadersProps = { to?: To; body: string; isEdit?: boolean }

/** Who will read what is being written, and whom it names in vain. */
export function Readers({ to = {}, body, isEdit = false }: ReadersProps): VNode {
  const { icon = 'lock', words, insiders } = describe(to)
  const handles = mentionedHandles(body)
  const named = handles.filter((it) => it !== EVERYONE && it !== member.value?.handle.toLowerCase())
  const inside = named.length > 0 ? insiders?.()?.map((it) => it.toLowerCase()) : undefined
  const outside = inside ? named.filter((it) => !inside.includes(it)) : []
  return (
    <p class="readers soft" aria-live="polite">
      <Icon name={icon} size={14} /> <bdi>{words}</bdi>{' '}
      {handles.includes(EVERYONE) && <strong>{reachOfEveryone(to, isEdit)} </strong>}
      {outside.length > 0 && (
        <strong>
          {t(
            'A mention does not give access. {count, plural, one {{handles} cannot read here, and will not be notified.} other {{handles} cannot read here, and will not be notified.}}',
            { count: outside.length, handles: listHandles(outside) },
          )}
        </strong>
      )}
    </p>
  )
}

export function NotEncrypted(): VNode {
  return (
    <p class="soft">
      {t(
        'Moderators see a private chirp or message only if one of its readers reports it. It is not encrypted: anyone who has this site’s database or its backups can read everything.',
      )}
    </p>
  )
}
