import type { VNode } from 'preact'
import { useLayoutEffect } from 'preact/hooks'
import { HANDLE_PATTERN, ID_TEXT } from '../../../model/bounds.js'
import type { Profile } from '../../../model/users.js'
import { Avatar } from '../../shared/bird.js'
import { nullIfMissing } from '../../shared/failure.js'
import { ActionButton } from '../../shared/form.js'
import { address, navigate } from '../../shared/history.js'
import { Caption } from '../../shared/icon.js'
import { Loaded } from '../../shared/loaded.js'
import { apiOrigin } from '../../shared/origin.js'
import { Empty, Page } from '../../shared/page.js'
import { pageQuery } from '../../shared/kept-queries.js'
import type { Query } from '../../shared/query.js'
import type { PageProps } from '../../shared/router.js'
import { Tabs } from '../../shared/shell.js'
import { confirmSuspension, Terms } from '../../shared/suspension.js'
import { formatDay } from '../../shared/time.js'
import { linkTo, rich, t } from '../../shared/words.js'
import { MessageButton } from '../audiences/picking.js'
import { ListedCard } from '../chirps/chirp-card.js'
import { Feed } from '../chirps/feed.js'
import { RichText } from '../chirps/rich-text.js'
import { compose } from '../composing/dialogs.js'
import { mayModerate } from '../moderation/notices.js'
import { profilePath } from '../paths.js'
import { RedBadge } from '../people/name.js'
import { BlockButton, FollowButton, MuteButton, People } from '../people/people.js'
import { ReportButton } from '../report.js'
import { api, member } from '../session.js'
import { site } from '../site.js'
import { keepListed } from '../store/chirp-lists.js'
import { keepProfile, profileOf } from '../store/store.js'
import { MissingPage } from './missing.js'
import './profile.css'

type Tab = 'followers' | 'following' | undefined

export function ProfilePage({ params: { handle = '' } }: PageProps): VNode {
  const { path, query } = address.value
  const id = ID_TEXT.test(query.id ?? '') ? Number(query.id) : undefined
  if (!id && !new RegExp(HANDLE_PATTERN).test(handle)) return <MissingPage />
  return <Member key={id ?? handle} handle={handle} id={id} tab={path.split('/')[4] as Tab} />
}

/** With an `id`, or once the member is renamed, it goes on to the handle that they have now. */
function Member({ handle, id, tab }: { handle: string; id?: number; tab: Tab }) {
  const found: Query<number | null> = pageQuery(`member ${id ?? `@${handle}`}`, async (reading) => {
    const asked = id ? api.users.get(id, reading) : api.users.byHandle(handle, reading)
    const earlierId = found.data
    const profile =
      (await asked.catch(nullIfMissing)) ??
      (earlierId ? await api.users.get(earlierId, reading).catch(nullIfMissing) : null)
    // Someone may yet take the handle, or one that the bio names.
    reading.topics.add('people')
    if (profile) reading.topics.add(`profile:${profile.id}`)
    return (
      profile && keepProfile({ mentions: undefined, suspension: undefined, ...profile }, reading)
    )
  })
  const profile = found.data ? profileOf(found.data) : undefined
  const movedTo = (id || profile?.handle.toLowerCase() !== handle.toLowerCase()) && profile?.handle
  useLayoutEffect(() => {
    if (movedTo) navigate(profilePath(movedTo) + (tab ? `/${tab}` : ''), { replace: true })
  }, [movedTo])
  return (
    <Page title={profile?.display_name || `@${handle}`} parent="/app/">
      <Loaded from={found}>
        {() =>
          profile ? (
            <>
              <Summary profile={profile} />
              <Counts profile={profile} />
              <Contents profile={profile} tab={tab} />
            </>
          ) : (
            <NoSuchMember />
          )
        }
      </Loaded>
    </Page>
  )
}

function NoSuchMember() {
  return (
    <Empty title={t('Member not found')}>
      {rich(
        'They may have changed their handle or left. Look for them among <link>everyone’s chirps</link>.',
        { link: linkTo('/app/everyone') },
      )}
    </Empty>
  )
}

function Summary({ profile }: { profile: Profile }) {
  const me = member.value
  const isOther = me && me.id !== profile.id
  const isPublic = site().visibility === 'public'
  return (
    <div class="card profile">
      <Avatar {...profile} size={88} />
      <div class="stack tight">
        <p class="row">
          <strong dir="ltr">@{profile.handle}</strong>
          {profile.is_bot && <span class="badge">{t('Bot')}</span>}
          {profile.is_chirpy_red && <RedBadge label="Chirpy Red" />}
          {profile.has_left && <span class="badge">{t('Has left')}</span>}
          {profile.muted && <span class="badge">{t('Muted')}</span>}
          {profile.blocked && <span class="badge">{t('Blocked')}</span>}
          {profile.hidden && <span class="badge amber">{t('Hidden from members')}</span>}
        </p>
        {profile.suspension && <Terms {...profile.suspension} />}
        {profile.bio && <RichText text={profile.bio} mentions={profile.mentions} />}
        <p class="soft">
          {t('Joined {date}', { date: formatDay(profile.created_at) })}
          {isPublic && !profile.hidden && (
            <>
              {' '}
              · <a href={`${apiOrigin}/api/users/${profile.id}/feed.atom`}>{t('Atom feed')}</a>
            </>
          )}
        </p>
      </div>
      {!profile.hidden && (
        <div class="row">
          <FollowButton profile={profile} />
          {me?.id === profile.id && (
            <>
              <a class="button" href="/app/settings">
                {t('Edit profile')}
              </a>
              <a class="button" href="/app/bookmarks">
                {t('Bookmarks')}
              </a>
            </>
          )}
          {isOther && !profile.is_bot && <MessageButton profile={profile} />}
          {isOther && <MuteButton profile={profile} />}
          {isOther && <BlockButton profile={profile} />}
          <span class="grow" />
          {isOther && <ReportButton kind="user" id={profile.id} />}
        </div>
      )}
      {mayModerate(profile.id) && <Suspending profile={profile} />}
    </div>
  )
}

function Suspending({ profile }: { profile: Profile }) {
  return (
    <div class="row">
      <button class="danger" onClick={() => confirmSuspension(api.moderation, profile)}>
        {profile.suspension ? t('Change the suspension') : t('Suspend')}
      </button>
      {profile.suspension && (
        <ActionButton action={() => api.moderation.restore(profile.id)}>
          {t('Restore')}
        </ActionButton>
      )}
    </div>
  )
}

function Counts({ profile }: { profile: Profile }) {
  const path = profilePath(profile.handle)
  const tabs = [
    {
      href: path,
      label: t('{count, plural, one {# chirp} other {# chirps}}', { count: profile.chirp_count }),
    },
    {
      href: `${path}/followers`,
      label: t('{count, plural, one {# follower} other {# followers}}', {
        count: profile.follower_count,
      }),
    },
    {
      href: `${path}/following`,
      label: t(
        'people whom this member follows|{count, plural, one {# following} other {# following}}',
        { count: profile.following_count },
      ),
    },
  ]
  return <Tabs label={t('Profile')} tabs={tabs} />
}

function Contents({ profile, tab }: { profile: Profile; tab: Tab }) {
  const { id, handle, muted, blocked } = profile
  if (tab) {
    return (
      <People
        name={`${tab} of ${id}`}
        load={(query, reading) => api.users[tab](id, query, reading)}
        topics={[`profile:${id}`]}
        button={FollowButton}
        empty={
          <Empty title={t('Nobody yet')}>
            <a href="/app/people">{t('See all members')}</a>
          </Empty>
        }
      />
    )
  }
  const named = { handle: `@${handle}` }
  if (blocked)
    return (
      <Empty title={t('Blocked')}>{t('Unblock {handle} to see their chirps again.', named)}</Empty>
    )
  if (muted)
    return (
      <Empty title={t('Muted')}>{t('Unmute {handle} to see their chirps again.', named)}</Empty>
    )
  return (
    <>
      <Pins id={id} />
      <Feed
        name={`chirps by ${id}`}
        load={(query, reading) => api.users.timeline(id, query, reading)}
        news={`profile:${id}`}
        empty={
          <Empty title={t('No chirps yet')}>
            {member.value?.id === id ? (
              <button class="textual" onClick={() => compose()}>
                {t('Write your first chirp')}
              </button>
            ) : (
              t('{handle} has not posted yet.', named)
            )}
          </Empty>
        }
      />
    </>
  )
}

function Pins({ id }: { id: number }) {
  const pins = pageQuery(
    `pins of ${id}`,
    async (reading) => keepListed(await api.users.pins(id, reading), reading),
    [`profile:${id}`],
  )
  return (pins.data ?? []).map((entry) => (
    <div key={entry.id} class="chirps" data-place={`pin ${entry.id}`}>
      <Caption icon="pin">{t('Pinned')}</Caption>
      <ListedCard {...entry} />
    </div>
  ))
}
