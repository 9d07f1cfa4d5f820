import type { VNode } from 'preact'
import { useRef } from 'preact/hooks'
import type { Chirp } from '../../../client/index.js'
import { audienceOf, summaryOf } from '../../../model/chirp-summary.js'
import { Avatar } from '../../shared/bird.js'
import { address } from '../../shared/history.js'
import { Icon } from '../../shared/icon.js'
import { Ago } from '../../shared/time.js'
import { formatNumber, rich, t } from '../../shared/words.js'
import { conversationPath, groupIcon, groupOf, groupPath } from '../audiences/queries.js'
import { chirpPath } from '../paths.js'
import { Name } from '../people/name.js'
import { member } from '../session.js'
import type { ListedChirp } from '../store/chirp-lists.js'
import { chirpOf } from '../store/store.js'
import { MarkButton, MoreButton } from './actions.js'
import { ChirpBody } from './chirp-body.js'
import { Particulars } from './particulars.js'
import { ReactButton, Reactions } from './reactions.js'

interface CardProps {
  chirp: Chirp
  /** What it answers, if the reader is to be shown that. */
  parentId?: number
  /** Whether the page already shows what this one answers. */
  underParent?: boolean
  featured?: boolean
  /** Without it, Reply leads to the chirp's own page. */
  onReply?: () => void
}

export function ChirpCard({ chirp, parentId, underParent, featured, onReply }: CardProps): VNode {
  const { id, reply_to_id, reply_count: replies } = chirp
  const ownLink = useRef<HTMLAnchorElement>(null)

  function open({ target }: MouseEvent) {
    const isControl = (target as Element).closest('a, button, summary, form, pre')
    if (!featured && !isControl && getSelection()?.isCollapsed) ownLink.current?.click()
  }

  const reply = {
    'aria-label': t('Reply, {count, plural, one {# reply} other {# replies}}', { count: replies }),
    children: [<Icon name="reply" size={17} />, replies > 0 && formatNumber(replies)],
  }
  return (
    <article class={featured ? 'chirp featured' : 'chirp'} data-chirp={id} tabIndex={-1}>
      <Avatar {...chirp.author} id={chirp.author_id} />
      <div class="bubble" onClick={open}>
        <header>
          <Name of={chirp.author} />
          <a ref={ownLink} class="soft" href={chirpPath(id)}>
            <Ago at={chirp.created_at} />
          </a>
        </header>
        <Place chirp={chirp} />
        {reply_to_id && !underParent && <Answering id={reply_to_id} parent={chirpOf(parentId)} />}
        <ChirpBody chirp={chirp} whole={featured} />
        <Reactions chirp={chirp} />
        <Particulars chirp={chirp} withPeople={featured} />
        {chirp.hidden ? (
          <footer>
            <span class="badge amber">{t('Hidden from members')}</span>
            <span class="grow" />
            <MoreButton id={id} />
          </footer>
        ) : (
          <footer>
            {onReply ? (
              <button class="quiet reply" {...reply} onClick={onReply} />
            ) : (
              <a class="button quiet reply" {...reply} href={`${chirpPath(id)}?reply`} />
            )}
            {!audienceOf(chirp) && <MarkButton chirp={chirp} mark="repost" />}
            <MarkButton chirp={chirp} mark="like" />
            {member.value && <ReactButton id={id} />}
            <span class="grow" />
            {member.value && <MarkButton chirp={chirp} mark="bookmark" />}
            <MoreButton id={id} />
          </footer>
        )}
      </div>
    </article>
  )
}

export function Answering({ id, parent }: { id: number; parent?: Chirp }): VNode {
  return (
    <a class="answering soft" href={chirpPath(id)}>
      {parent
        ? rich('Replying to {handle}: {excerpt}', {
            handle: `@${parent.author.handle}`,
            excerpt: <bdi>{summaryOf(parent, t)}</bdi>,
          })
        : t('Replying to a chirp that is not shown')}
    </a>
  )
}

/** Nothing once it has been deleted. */
export function ListedCard({ chirpId, parentId }: ListedChirp): VNode | null {
  const chirp = chirpOf(chirpId)
  return chirp ? <ChirpCard chirp={chirp} parentId={parentId} /> : null
}

/** Says which group or conversation a chirp is in, except on that one's own page. */
function Place({ chirp: { group_id, conversation_id } }: { chirp: Chirp }): VNode | null {
  const href = group_id ? groupPath(group_id) : conversation_id && conversationPath(conversation_id)
  if (!href || href === address.value.path) return null
  const group = group_id ? groupOf(group_id) : undefined
  return (
    <a class="place" href={href}>
      <Icon name={groupIcon(group)} size={14} />{' '}
      <bdi>{group_id ? (group?.name ?? t('A group')) : t('Direct message')}</bdi>
    </a>
  )
}
