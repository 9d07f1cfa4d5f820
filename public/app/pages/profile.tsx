import type { VNode } from 'preact'
import { useLocation, useRoute } from 'preact-iso'
import { useLayoutEffect } from 'preact/hooks'
import { HANDLE_PATTERN, ID_TEXT } from '../../../model/bounds.js'
import type { Profile } from '../../../model/users.js'
import { Avatar } from '../../shared/bird.js'
import { counted } from '../../shared/counted.js'
import { nullIfMissing } from '../../shared/failure.js'
import { Icon } from '../../shared/icon.js'
import { apiOrigin } from '../../shared/origin.js'
import { Empty, Page } from '../../shared/page.js'
import { Loaded, useResource } from '../../shared/resource.js'
import { Tabs } from '../../shared/shell.js'
import { confirmSuspension } from '../../shared/suspension.js'
import { formatDay } from '../../shared/time.js'
import { forgetVisits } from '../../shared/visits.js'
import { pinChanges } from '../chirps/actions.js'
import { ChirpCard } from '../chirps/chirp-card.js'
import { Feed } from '../chirps/feed.js'
import { noteWithParents, useLatest } from '../chirps/latest.js'
import { RichText } from '../chirps/rich-text.js'
import { profilePath } from '../paths.js'
import { RedBadge } from '../people/name.js'
import { People } from '../people/people.js'
import { BlockButton, FollowButton, MuteButton, type RelationProps } from '../people/relations.js'
import { ReportButton } from '../report.js'
import { api, member } from '../session.js'
import { useSite } from '../site.js'
import { MissingPage } from './missing.js'

type Tab = 'followers' | 'following' | undefined

export function ProfilePage(): VNode {
  const { handle = '' } = useRoute().params
  const { path, query } = useLocation()
  const tab = path.split('/')[4] as Tab
  if (ID_TEXT.test(query.id ?? '')) return <MemberById key={query.id} id={Number(query.id)} />
  if (!new RegExp(HANDLE_PATTERN).test(handle)) return <MissingPage />
  return <Member key={handle} handle={handle} tab={tab} />
}

/** Goes on to the handle that the member has now. */
function MemberById({ id }: { id: number }) {
  const { route } = useLocation()
  const found = useResource(() => api.users.get(id).catch(nullIfMissing))
  const handle = found.value.data?.handle
  useLayoutEffect(() => void (handle && route(profilePath(handle), true)), [handle])
  return (
    <Page title="Profile">
      <Loaded from={found}>{(profile) => !profile && <NoSuchMember />}</Loaded>
    </Page>
  )
}

function NoSuchMember() {
  return (
    <Empty title="No such member">
      They may have changed their handle or left. Look among{' '}
      <a href="/app/everyone">everyone’s chirps</a>.
    </Empty>
  )
}

function Member({ handle, tab }: { handle: string; tab: Tab }) {
  const found = useResource(() => api.users.byHandle(handle).catch(nullIfMissing), `@${handle}`)
  return (
    <Page title={found.value.data?.display_name || `@${handle}`}>
      <Loaded from={found}>
        {(profile) =>
          profile ? (
            <>
              <Summary profile={profile} onChange={(data) => (found.value = { data })} />
              <Counts profile={profile} />
              <Contents
                key={`${tab} ${profile.muted} ${profile.blocked}`}
                profile={profile}
                tab={tab}
              />
            </>
          ) : (
            <NoSuchMember />
          )
        }
      </Loaded>
    </Page>
  )
}

function Summary({ profile, onChange }: RelationProps) {
  const me = member.value
  const isPublic = useSite().visibility === 'public'
  return (
    <div class="card profile">
      <Avatar id={profile.id} url={profile.avatar_url} size={88} />
      <div class="stack tight">
        <p class="row">
          <strong>@{profile.handle}</strong>
          {profile.is_chirpy_red && <RedBadge label="Chirpy Red" />}
          {profile.muted && <span class="badge">Muted</span>}
          {profile.blocked && <span class="badge">Blocked</span>}
          {profile.hidden && <span class="badge amber">Hidden from members</span>}
        </p>
        {profile.bio && <RichText text={profile.bio} mentions={profile.mentions} />}
        <p class="soft">
          Joined {formatDay(profile.created_at)}
          {isPublic && !profile.hidden && (
            <>
              {' '}
              · <a href={`${apiOrigin}/api/users/${profile.id}/feed.atom`}>Atom feed</a>
            </>
          )}
        </p>
      </div>
      {!profile.hidden && (
        <div class="row">
          <FollowButton profile={profile} onChange={onChange} />
          {me?.id === profile.id && (
            <>
              <a class="button" href="/app/settings">
                Edit profile
              </a>
              <a class="button" href="/app/bookmarks">
                Bookmarks
              </a>
            </>
          )}
          {me && me.id !== profile.id && <MuteButton profile={profile} onChange={onChange} />}
          {me && me.id !== profile.id && <BlockButton profile={profile} onChange={onChange} />}
          {me?.is_moderator && me.id !== profile.id && (
            <button
              class="danger"
              onClick={() => confirmSuspension(api.moderation, profile, forgetVisits)}
            >
              Suspend
            </button>
          )}
          <span class="grow" />
          {me && me.id !== profile.id && <ReportButton kind="user" id={profile.id} />}
        </div>
      )}
    </div>
  )
}

function Counts({ profile }: { profile: Profile }) {
  const path = profilePath(profile.handle)
  const tabs = [
    { href: path, label: counted(profile.chirp_count, 'chirp') },
    { href: `${path}/followers`, label: counted(profile.follower_count, 'follower') },
    { href: `${path}/following`, label: `${profile.following_count.toLocaleString()} following` },
  ]
  return <Tabs label="Profile" tabs={tabs} />
}

function Contents({
  profile: { id, handle, muted, blocked },
  tab,
}: {
  profile: Profile
  tab: Tab
}) {
  if (tab) {
    return (
      <People
        name={`${tab} of ${id}`}
        load={() => api.users[tab](id)}
        button={FollowButton}
        empty={
          <Empty title="Nobody yet">
            Find people to follow among <a href="/app/everyone">everyone’s chirps</a>.
          </Empty>
        }
      />
    )
  }
  if (blocked) return <Empty title="Blocked">Unblock @{handle} to see their chirps again.</Empty>
  if (muted) return <Empty title="Muted">Unmute @{handle} to see their chirps again.</Empty>
  return (
    <>
      <Pins id={id} />
      <Feed
        name={`chirps by ${id}`}
        load={(query, options) =>
          api.chirps.list({ ...query, author_id: id, sort: 'desc' }, options)
        }
        mayHold={(chirp) => chirp.author_id === id}
        empty={
          <Empty title="No chirps yet">
            {member.value?.id === id ? (
              <a href="/app/">Write your first one</a>
            ) : (
              `Follow @${handle} to catch the first.`
            )}
          </Empty>
        }
      />
    </>
  )
}

function Pins({ id }: { id: number }) {
  const latest = useLatest()
  const pins = useResource(async () => {
    const chirps = await api.users.pins(id)
    await noteWithParents(chirps)
    return chirps
  }, `pins of ${id}`)
  useLayoutEffect(() => pinChanges.subscribe(() => void pins.reload()), [pins])
  const pinned = (pins.value.data ?? [])
    .flatMap((chirp) => latest(chirp) ?? [])
    .filter((it) => it.pinned)
  return pinned.map((chirp) => (
    <div key={chirp.id}>
      <p class="caption">
        <Icon name="pin" size={15} /> Pinned
      </p>
      <ChirpCard chirp={chirp} />
    </div>
  ))
}
