import type { VNode } from 'preact'
import { useMemo } from 'preact/hooks'
import { summaryOf } from '../../../model/chirp-summary.js'
import { OCCASION_NEWS } from '../../../model/notification-phrases.js'
import type { Notification } from '../../../model/notifications.js'
import { phrase, type Phrase } from '../../../model/words.js'
import { Avatar } from '../../shared/bird.js'
import { moves } from '../../shared/history.js'
import { Caption, Icon, type IconName } from '../../shared/icon.js'
import { List, pageListing } from '../../shared/listing.js'
import { Empty, Page } from '../../shared/page.js'
import type { Reading } from '../../shared/query.js'
import { Tabs } from '../../shared/shell.js'
import { Ago, formatMoment } from '../../shared/time.js'
import { linkTo, rich, t } from '../../shared/words.js'
import { groupPath } from '../audiences/queries.js'
import { ListedCard } from '../chirps/chirp-card.js'
import { Feed, feedListing, type FeedSource } from '../chirps/feed.js'
import { Reactions } from '../chirps/reactions.js'
import { PushOffer } from '../device/push-offer.js'
import { useMarkRead, useWhenSeen } from '../live/read-marks.js'
import { Notices } from '../moderation/notices.js'
import { chirpPath, profilePath } from '../paths.js'
import { nameOf } from '../people/name.js'
import { api, member } from '../session.js'
import { keepListed, type ListedChirp } from '../store/chirp-lists.js'
import { chirpOf, keepPerson, personOf, type Person } from '../store/store.js'
import './notifications.css'

type Line = [icon: IconName, byOne: Phrase, byTwo?: Phrase, byMore?: Phrase]

/** The kinds that are shown as a line. The rest are shown as their chirp. */
const LINES: Partial<Record<Notification['kind'], Line>> = {
  like: [
    'heart',
    phrase('{name} liked your chirp'),
    phrase('{name} and {second} liked your chirp'),
    phrase('{name} and {others, plural, one {# other} other {# others}} liked your chirp'),
  ],
  reaction: [
    'smile',
    phrase('{name} reacted to your chirp'),
    phrase('{name} and {second} reacted to your chirp'),
    phrase('{name} and {others, plural, one {# other} other {# others}} reacted to your chirp'),
  ],
  repost: [
    'repost',
    phrase('{name} reposted your chirp'),
    phrase('{name} and {second} reposted your chirp'),
    phrase('{name} and {others, plural, one {# other} other {# others}} reposted your chirp'),
  ],
  follow: ['person', phrase('{name} followed you')],
  added: ['group', phrase('{name} added you to a group')],
  invitation: ['group', phrase('{name} invited you to a group')],
}
const MAX_FACES = 7
const TABS = [
  { href: '/app/notifications', label: t('notifications|All') },
  { href: '/app/mentions', label: t('Mentions') },
]

type Notice = Omit<Notification, 'actor' | 'chirp'> & { actorId: number; entry?: ListedChirp }

async function keep(found: Notification[], reading: Reading): Promise<Notice[]> {
  const chirps = found.flatMap((it) => it.chirp ?? [])
  const entries = await keepListed(chirps, reading)
  return found.map(({ actor, chirp, ...notice }) => ({
    ...notice,
    actorId: keepPerson(actor, reading),
    entry: entries.find(({ id }) => id === chirp?.id),
  }))
}

/** By the id of the newest in each: the likes of one chirp, its reposts, or any other alone. */
function grouped(notices: Notice[]): Map<number | undefined, Notice[]> {
  const groups = new Map<string, Notice[]>()
  for (const it of notices) {
    const key = `${it.kind} ${it.entry?.id ?? it.id}`
    groups.set(key, [...(groups.get(key) ?? []), it])
  }
  return new Map([...groups.values()].map((group) => [group[0]?.id, group]))
}

export function NotificationsPage(): VNode {
  const listing = pageListing('notifications', {
    load: api.notifications.list,
    keep,
    topics: ['notifications'],
    pageSize: 50,
  })
  const items = listing.data?.items ?? []
  // What was unread on arrival stays marked for the visit.
  const newIds = useMemo(() => new Set<number>(), [listing])
  for (const { id, read } of items) if (!read) newIds.add(id)
  useWhenSeen(async () => {
    // A stale list may lack one that the mark would pass over.
    // One that shows as read may only have been fetched by an app, and still be due in a digest.
    const newest = listing.isCurrent && items[0]
    if (newest) await api.notifications.read(newest.id, { onRetry: () => undefined })
  }, [listing.data])

  const groups = grouped(items)
  return (
    <Page title={t('Notifications')}>
      <Tabs label={t('Notifications')} tabs={TABS} />
      {moves.value > 0 && items.length > 0 && <PushOffer />}
      <Notices />
      <List
        of={listing}
        class="stack tight notifications"
        empty={
          <Empty title={t('Nothing yet')}>
            {t('Replies, mentions, likes, reposts and new followers appear here.')}
          </Empty>
        }
      >
        {(first) => {
          const group = groups.get(first.id)
          return (
            group && <Row key={first.id} {...first} alike={group} isNew={newIds.has(first.id)} />
          )
        }}
      </List>
    </Page>
  )
}

function Row(props: Notice & { alike: Notice[]; isNew: boolean }) {
  const { id, kind, entry, created_at, group, event, alike, isNew } = props
  const news = OCCASION_NEWS[kind]
  const chirp = chirpOf(entry?.chirpId)
  if (entry && !chirp) return null
  const actors = alike.slice(0, MAX_FACES).map((it) => personOf(it.actorId))
  const [icon] = LINES[kind] ?? []
  return (
    <li class={isNew ? 'new' : undefined} data-place={`notice ${id}`}>
      {isNew && <span class="unseen">{t('New:')} </span>}
      {kind === 'announcement' && <Caption icon="pin">{t('Announcement')}</Caption>}
      {kind === 'poll' && <Caption icon="poll">{t('This poll has closed')}</Caption>}
      {news && <Caption icon="calendar">{t(news)}</Caption>}
      {event && (
        <p class="card">
          <bdi>{event.title}</bdi> <span class="soft">{formatMoment(event.starts_at)}</span>
        </p>
      )}
      {!icon ? (
        entry && <ListedCard {...entry} />
      ) : (
        <div class="activity">
          <Icon name={icon} size={22} />
          <div>
            <div class="row avatars">
              {actors.map((it) => (
                <Avatar key={it.id} {...it} size={30} />
              ))}
            </div>
            <p>
              {sentenceOf(kind, actors, alike.length - 1)}{' '}
              <span class="soft">
                · <Ago at={created_at} />
              </span>
            </p>
            {chirp && (
              <a class="answering" href={chirpPath(chirp.id)}>
                <bdi>{summaryOf(chirp, t)}</bdi>
              </a>
            )}
            {chirp && kind === 'reaction' && <Reactions chirp={chirp} />}
            {group && (
              <a class="answering" href={groupPath(group.id)}>
                <bdi>{group.name}</bdi>
              </a>
            )}
            {kind === 'invitation' && <a href="/app/groups">{t('Accept or decline')}</a>}
          </div>
        </div>
      )}
    </li>
  )
}

/** `others` counts all but the first of those who acted. Only what is done to a chirp has any. */
function sentenceOf(kind: Notice['kind'], actors: Person[], others: number) {
  const [name, second] = actors.map((it) => (
    <a key={it.id} href={profilePath(it.handle)}>
      <bdi>{nameOf(it)}</bdi>
    </a>
  ))
  const [, ...sentences] = LINES[kind] ?? []
  const { text = '' } = sentences[Math.min(others, 2)] ?? {}
  return rich(text, { name, second, others })
}

const MENTIONS: FeedSource = { name: 'mentions', load: api.chirps.mentions, topics: ['mentions'] }

export function MentionsPage(): VNode {
  useMarkRead(feedListing(MENTIONS).data?.items.map(({ id }) => id) ?? [])
  return (
    <Page title={t('Mentions')}>
      <Tabs label={t('Notifications')} tabs={TABS} />
      <Feed
        {...MENTIONS}
        empty={
          <Empty title={t('No mentions yet')}>
            {rich(
              'Replies to you, and chirps that mention {handle}, appear here. You can start by reading <link>everyone’s chirps</link>.',
              { handle: `@${member.value?.handle}`, link: linkTo('/app/everyone') },
            )}
          </Empty>
        }
      />
    </Page>
  )
}
