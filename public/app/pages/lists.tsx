import type { VNode } from 'preact'
import { ActionButton } from '../../shared/form.js'
import { address } from '../../shared/history.js'
import { Icon } from '../../shared/icon.js'
import { lazy } from '../../shared/lazy.js'
import { Empty, Page } from '../../shared/page.js'
import { keptSignal } from '../../shared/storage.js'
import { linkTo, rich, t } from '../../shared/words.js'
import { ListedCard } from '../chirps/chirp-card.js'
import { Feed } from '../chirps/feed.js'
import { MarkedFeed } from '../chirps/marked-feed.js'
import { OrderedList } from '../chirps/ordered-list.js'
import { homeMarker } from '../live/home-marker.js'
import { announcements, Notices } from '../moderation/notices.js'
import { Suggestions } from '../people/suggestions.js'
import { api, member, memberId } from '../session.js'
import { site } from '../site.js'

const ConfirmEmail = lazy(async () => (await import('../settings/confirm-email.js')).ConfirmEmail)

export function HomePage(): VNode {
  if (!memberId.value) return <Welcome />
  const isEveryone = site().home === 'everyone'
  const news = isEveryone ? 'chirps' : 'timeline'
  const quiet = (
    <>
      <Empty title={t('Your timeline is empty')}>
        {rich(
          'Write your first chirp, or find people to follow among <link>everyone’s chirps</link>.',
          { link: linkTo('/app/everyone') },
        )}
      </Empty>
      <Suggestions />
    </>
  )
  return (
    <Page title={isEveryone ? t('Home') : t('Timeline')}>
      <Notices />
      {site().mail && !member.value?.email_confirmed && <ConfirmEmail />}
      <Announcements />
      <MarkedFeed
        name={`home of ${site().home}`}
        load={api.chirps.home}
        topics={isEveryone ? [] : ['follows']}
        news={news}
        holds={(post) => !post.off_timeline}
        marker={homeMarker(news)}
        empty={isEveryone ? <NoChirps /> : quiet}
      />
    </Page>
  )
}

function Welcome() {
  const { signup, sso_admits_anyone, max_chirp_length, name, description } = site()
  return (
    <Page title={t('Welcome to {site}', { site: name })}>
      <div class="welcome stack">
        <p class="prose">
          {description ||
            t(
              'A small place for short news: {count, plural, one {# character} other {# characters}} at a time, newest first.',
              { count: max_chirp_length },
            )}
        </p>
        <div class="row">
          {(signup !== 'closed' || sso_admits_anyone) && (
            <a class="button primary" href="/app/signup">
              {t('Sign up')}
            </a>
          )}
          <a class="button" href="/app/login">
            {t('I have an account')}
          </a>
        </div>
      </div>
      <Announcements />
      <EveryoneFeed />
    </Page>
  )
}

export function EveryonePage(): VNode {
  const { name, rules } = site()
  const isNewcomer = 'welcome' in address.value.query && memberId.value
  return (
    <Page title={isNewcomer ? t('Welcome to {site}', { site: name }) : t('Everyone')}>
      {isNewcomer && rules && (
        <p>{rich('Please read <link>the rules</link>.', { link: linkTo('/app/about') })}</p>
      )}
      <Announcements />
      {isNewcomer && <Suggestions />}
      <EveryoneFeed />
    </Page>
  )
}

function EveryoneFeed() {
  return (
    <Feed
      name="everyone"
      folds
      load={(query, options) => api.chirps.list({ ...query, sort: 'desc' }, options)}
      news="chirps"
      holds={(post) => !post.group_id}
      empty={<NoChirps />}
    />
  )
}

function NoChirps() {
  return (
    <Empty title={t('No chirps yet')}>
      {memberId.value
        ? t('Write the first chirp.')
        : t('Sign up or log in, and write the first chirp.')}
    </Empty>
  )
}

export function BookmarksPage(): VNode {
  return (
    <Page title={t('Bookmarks')} parent="/app/">
      <OrderedList topic="bookmarks" load={api.me.bookmarks}>
        <Empty title={t('No bookmarks yet')}>
          {t('Bookmark a chirp to find it here. Only you can see your bookmarks.')}
        </Empty>
      </OrderedList>
    </Page>
  )
}

/** A visitor's. The server keeps a member's. */
const dismissedHere = keptSignal<number[]>('chirpy.dismissed-announcements', [])

function Announcements(): VNode[] {
  const standing = announcements().data ?? []
  const isDismissed = (id: number) => !memberId.value && dismissedHere.value.includes(id)
  async function dismiss(id: number) {
    if (memberId.value) return api.notifications.dismissAnnouncement(id)
    dismissedHere.value = standing.map((it) => it.id).filter((it) => it === id || isDismissed(it))
  }
  return standing
    .filter(({ id, dismissed }) => !dismissed && !isDismissed(id))
    .map(({ id, chirpId }, at) => (
      <section
        key={id}
        class="announcement"
        aria-label={
          at ? t('Announcement {position, number}', { position: at + 1 }) : t('Announcement')
        }
      >
        <p class="caption">
          <Icon name="pin" size={15} /> <span class="grow">{t('Announcement')}</span>
          <ActionButton class="textual" action={() => dismiss(id)}>
            {t('notice|Dismiss')}
          </ActionButton>
        </p>
        <ListedCard id={chirpId} chirpId={chirpId} />
      </section>
    ))
}
