import type { VNode } from 'preact'
import { useEffect, useRef } from 'preact/hooks'
import { summaryOf } from '../../../model/chirp-summary.js'
import { NOTIFICATION_PHRASES } from '../../../model/notification-phrases.js'
import type { Notification } from '../../../model/notifications.js'
import { Avatar } from '../../shared/bird.js'
import { Icon } from '../../shared/icon.js'
import { List, useListing, type Batch } from '../../shared/listing.js'
import { Empty, Page } from '../../shared/page.js'
import { Tabs } from '../../shared/shell.js'
import { useStore } from '../../shared/store.js'
import { Ago } from '../../shared/time.js'
import { ChirpCard } from '../chirps/chirp-card.js'
import { noteWithParents, useLatest } from '../chirps/latest.js'
import { unread } from '../live/news.js'
import { chirpPath, profilePath } from '../paths.js'
import { isNewlyHidden } from '../people/standing.js'
import { api } from '../session.js'

const ICONS = { like: 'heart', repost: 'repost', follow: 'person' } as const
const MAX_FACES = 7
/** However fast they come, the page asks no more often than this. */
const GAP_MS = 1000

export function NotificationTabs(): VNode {
  const tabs = [
    { href: '/app/notifications', label: 'All' },
    { href: '/app/mentions', label: 'Mentions' },
  ]
  return <Tabs label="Notifications" tabs={tabs} />
}

async function noted({ items, next }: Batch<Notification>): Promise<Batch<Notification>> {
  await noteWithParents(items.flatMap((it) => it.chirp ?? []))
  return { items, next: next && (() => next().then(noted)) }
}

/** By the id of the newest in each: the likes of one chirp, its reposts, or any other alone. */
function grouped(notifications: Notification[]): Map<number | undefined, Notification[]> {
  const groups = new Map<string, Notification[]>()
  for (const it of notifications) {
    const key = `${it.kind} ${it.chirp?.id ?? it.id}`
    groups.set(key, [...(groups.get(key) ?? []), it])
  }
  return new Map([...groups.values()].map((group) => [group[0]?.id, group]))
}

export function NotificationsPage(): VNode {
  const listing = useListing(
    () => api.notifications.list({ limit: 50 }).then(noted),
    'notifications',
  )
  const { items = [], highestId = 0 } = listing.value.data ?? {}
  const latestId = useStore(unread)?.latest_id ?? 0
  // What was unread on arrival stays marked for the visit.
  const firstNew = useRef(Infinity)
  firstNew.current = Math.min(
    firstNew.current,
    ...items.filter((it) => !it.read).map((it) => it.id),
  )

  const isBehind = listing.value.data !== undefined && latestId > highestId
  useEffect(() => {
    if (!isBehind) return
    const timer = setInterval(
      () => scrollY < 200 && !document.hidden && void listing.reload(),
      GAP_MS,
    )
    return () => clearInterval(timer)
  }, [isBehind])

  useEffect(() => {
    if (!items.some((it) => !it.read)) return
    const mark = () =>
      document.hidden || void api.notifications.read(highestId).catch(() => undefined)
    mark()
    document.addEventListener('visibilitychange', mark)
    return () => document.removeEventListener('visibilitychange', mark)
  }, [listing.value.data])

  const groups = grouped(items)
  return (
    <Page title="Notifications">
      <NotificationTabs />
      <List
        of={listing}
        class="stack tight notifications"
        empty={
          <Empty title="Nothing yet">
            Replies, mentions, likes, reposts and new followers gather here.
          </Empty>
        }
      >
        {(first) => {
          const group = groups.get(first.id)
          return (
            group && (
              <Entry
                key={first.id}
                first={first}
                group={group}
                isNew={first.id >= firstNew.current}
              />
            )
          )
        }}
      </List>
    </Page>
  )
}

function Entry({
  first,
  group,
  isNew,
}: {
  first: Notification
  group: Notification[]
  isNew: boolean
}) {
  const { kind, actor } = first
  const latest = useLatest()
  const chirp = first.chirp && latest(first.chirp)
  if ((first.chirp && !chirp) || isNewlyHidden(actor.id)) return null
  const [, second, third] = group
  return (
    <li class={isNew ? 'new' : undefined}>
      {isNew && <span class="unseen">New: </span>}
      {kind === 'mention' || kind === 'reply' ? (
        chirp && <ChirpCard chirp={chirp} />
      ) : (
        <div class="activity">
          <Icon name={ICONS[kind]} size={22} />
          <div>
            <div class="row avatars">
              {group.slice(0, MAX_FACES).map((it) => (
                <Avatar key={it.id} id={it.actor.id} url={it.actor.avatar_url} size={30} />
              ))}
            </div>
            <p>
              <Actor of={actor} />
              {second && ' and '}
              {third ? `${group.length - 1} others` : second && <Actor of={second.actor} />}{' '}
              {NOTIFICATION_PHRASES[kind]}{' '}
              <span class="soft">
                · <Ago at={first.created_at} />
              </span>
            </p>
            {chirp && (
              <a class="answering" href={chirpPath(chirp.id)}>
                <bdi>{summaryOf(chirp)}</bdi>
              </a>
            )}
          </div>
        </div>
      )}
    </li>
  )
}

function Actor({ of: { handle, display_name } }: { of: Notification['actor'] }) {
  return (
    <a href={profilePath(handle)}>
      <bdi>{display_name || `@${handle}`}</bdi>
    </a>
  )
}
