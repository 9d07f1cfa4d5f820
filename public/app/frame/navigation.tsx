import type { VNode } from 'preact'
import type { Group } from '../../../client/index.js'
import { Avatar } from '../../shared/bird.js'
import { MenuButton } from '../../shared/dialog.js'
import { address } from '../../shared/history.js'
import { Icon } from '../../shared/icon.js'
import { frameQuery } from '../../shared/kept-queries.js'
import type { Destination } from '../../shared/shell.js'
import { t } from '../../shared/words.js'
import { groupDestination, ownGroups, unreadMessages } from '../audiences/queries.js'
import { badgeFor, unread } from '../live/updates.js'
import { loginPath, profilePath } from '../paths.js'
import { api, member, memberId } from '../session.js'
import { site } from '../site.js'

const SEARCH: Destination = { href: '/app/search', label: t('tab|Search'), icon: 'search' }
const EVERYONE: Destination = { href: '/app/everyone', label: t('tab|Everyone'), icon: 'globe' }
const PEOPLE: Destination = { href: '/app/people', label: t('tab|People'), icon: 'person' }
const GALLERY: Destination = { href: '/app/gallery', label: t('tab|Gallery'), icon: 'image' }
const PINNED: Destination = { href: '/app/pinned', label: t('Pinned and files'), icon: 'pin' }
const ABOUT: Destination = { href: '/app/about', label: t('tab|About'), icon: 'info' }
export const SETTINGS: Destination = {
  href: '/app/settings',
  label: t('Settings'),
  icon: 'sliders',
}
const CONSOLE: Destination = { href: '/app/console', label: t('Console'), icon: 'chart' }
/** On a phone, a member has these in a menu. */
const minor = (): Destination[] => [
  ...(site().home === 'everyone' ? [] : [EVERYONE]),
  PINNED,
  { href: '/app/events', label: t('Events'), icon: 'calendar' },
  PEOPLE,
  GALLERY,
  { href: '/app/bookmarks', label: t('Bookmarks'), icon: 'bookmark' },
  ABOUT,
  ...(member.value?.is_admin ? [CONSOLE] : []),
]

const MAX_GROUPS_SHOWN = 8

/** If there are too many, those with something unread come first. A group that one hears nothing of adds to no total. */
function groupDestinations(): Destination[] {
  const groups = ownGroups().data ?? []
  const unreadIn = ({ membership }: Group) => membership?.unread ?? 0
  const shown = [...groups]
    .sort((a, b) => Number(!unreadIn(a)) - Number(!unreadIn(b)))
    .slice(0, MAX_GROUPS_SHOWN)
  const total = groups.reduce(
    (sum, it) => sum + (it.membership?.notify === 'none' ? 0 : unreadIn(it)),
    0,
  )
  return [
    { href: '/app/groups', label: t('tab|Groups'), icon: 'group', badge: badgeFor(total) },
    ...groups
      .filter((it) => shown.includes(it))
      .map((it) => ({ ...groupDestination(it), badge: badgeFor(unreadIn(it)), nested: true })),
  ]
}

export function destinations(): Destination[] {
  if (!memberId.value)
    return [
      { ...EVERYONE, href: '/app/' },
      SEARCH,
      PEOPLE,
      GALLERY,
      { ...PINNED, minor: true },
      ABOUT,
    ]
  const badge = badgeFor(unread.value?.count)
  const isEveryone = site().home === 'everyone'
  return [
    { href: '/app/', label: isEveryone ? t('tab|Home') : t('tab|Timeline'), icon: 'home' },
    ...groupDestinations(),
    {
      href: '/app/messages',
      label: t('tab|Messages'),
      icon: 'mail',
      badge: badgeFor(unreadMessages()),
    },
    { href: '/app/notifications', label: t('tab|Notifications'), icon: 'bell', badge },
    ...[SEARCH, ...minor()].map((it) => ({ ...it, minor: true })),
  ]
}

const menu = () => (
  <div class="menu">
    {[...minor(), SETTINGS].map(({ href, label, icon }) => (
      <a key={href} class="button" href={href}>
        <Icon name={icon} /> {label}
      </a>
    ))}
  </div>
)

export function Account(): VNode {
  const { url, path } = address.value
  const me = member.value
  if (!me) {
    return (
      <a class="button" href={path === '/app/login' ? url : loginPath(url)}>
        {t('Log in')}
      </a>
    )
  }
  return (
    <div class="account">
      <a class="grow" href={profilePath(me.handle)} title={t('Your profile')}>
        <Avatar {...me} size={34} />
        <span dir="ltr">@{me.handle}</span>
      </a>
      {me.is_moderator && <ReportsLink />}
      <a class="wide-only" href={SETTINGS.href} aria-label={t('Settings')} title={t('Settings')}>
        <Icon name="sliders" size={22} />
      </a>
      <a class="phone-only" href={SEARCH.href} aria-label={t('noun|Search')}>
        <Icon name="search" size={22} />
      </a>
      <MenuButton class="quiet phone-only" label={t('Menu')} icon="menu" size={24} menu={menu} />
    </div>
  )
}

function ReportsLink() {
  const count = frameQuery('open reports', api.moderation.open, ['reports']).data?.count ?? 0
  return (
    <a
      class="reports"
      href="/app/reports"
      aria-label={t('Reports, {count, plural, one {# open} other {# open}}', { count })}
      title={t('Reports')}
    >
      <Icon name="flag" size={22} />
      {count > 0 && <b class="tally">{badgeFor(count)}</b>}
    </a>
  )
}
