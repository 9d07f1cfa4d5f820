import type { VNode } from 'preact'
import type { Chirp } from '../../../client/index.js'
import { address } from '../../shared/history.js'
import { Icon } from '../../shared/icon.js'
import { conversationPath, groupIcon, groupOf, groupPath } from './queries.js'

/** Says which group or conversation a chirp is in, except on that one's own page. */
export function Place({ chirp: { group_id, conversation_id } }: { chirp: Chirp }): VNode | null {
  const href = group_id ? groupPath(group_id) : conversation_id && conversationPath(conversation_id)
  if (!href || href === address.value.path) return null
  const group = group_id ? groupOf(group_id) : undefined
  return (
    <a class="place" href={href}>
      <Icon name={groupIcon(group)} size={14} />{' '}
      <bdi>{group_id ? (group?.name ?? 'A group') : 'Direct message'}</bdi>
    </a>
  )
}
