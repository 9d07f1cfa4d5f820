import type { VNode } from 'preact'
import { useLocation } from 'preact-iso'
import type { Chirp } from '../../../model/chirps.js'
import type { User } from '../../../model/users.js'
import { Empty, Page } from '../../shared/page.js'
import { Composer } from '../chirps/composer.js'
import { Feed } from '../chirps/feed.js'
import { Announcement } from '../moderation/announcement.js'
import { Suggestions } from '../people/people.js'
import { api, member } from '../session.js'
import { useSite } from '../site.js'
import { NotificationTabs } from './notifications.js'

const composerFor = (me: User) => (onPosted: (chirp: Chirp) => void) => (
  <Composer authorId={me.id} onPosted={onPosted} />
)

export function HomePage(): VNode {
  const me = member.value
  if (!me) return <Welcome />
  return (
    <Page title="Timeline">
      <Announcement />
      <Feed
        name="timeline"
        folds
        load={(query, options) => api.chirps.timeline({ ...query, reposts: true }, options)}
        mayHold={() => true}
        composer={composerFor(me)}
        empty={
          <>
            <Empty title="It’s quiet in here">
              Write your first chirp above, or find people to follow among{' '}
              <a href="/app/everyone">everyone’s chirps</a>.
            </Empty>
            <Suggestions />
          </>
        }
      />
    </Page>
  )
}

function Welcome() {
  const { signup, max_chirp_length, name, description } = useSite()
  return (
    <Page title={`Welcome to ${name}`}>
      <div class="welcome stack">
        <p class="prose">
          {description ||
            `A small place for short news: ${max_chirp_length} characters at a time, newest first.`}
        </p>
        <div class="row">
          {signup !== 'closed' && (
            <a class="button primary" href="/app/signup">
              Sign up
            </a>
          )}
          <a class="button" href="/app/login">
            I have an account
          </a>
        </div>
      </div>
      <Announcement />
      <EveryoneFeed />
    </Page>
  )
}

export function EveryonePage(): VNode {
  const { name, rules } = useSite()
  const isNewcomer = 'welcome' in useLocation().query && member.value
  return (
    <Page title={isNewcomer ? `Welcome to ${name}` : 'Everyone'}>
      {isNewcomer && rules && (
        <p>
          Please read <a href="/app/about">the rules</a>.
        </p>
      )}
      <Announcement />
      {isNewcomer && <Suggestions />}
      <EveryoneFeed />
    </Page>
  )
}

function EveryoneFeed() {
  const me = member.value
  return (
    <Feed
      name="everyone"
      folds
      load={(query, options) => api.chirps.list({ ...query, sort: 'desc' }, options)}
      mayHold={() => true}
      composer={me && composerFor(me)}
      empty={
        <Empty title="No chirps yet">
          {me ? 'Write the first one above.' : 'Sign up or log in, and write the first one.'}
        </Empty>
      }
    />
  )
}

export function MentionsPage({ me }: { me: User }): VNode {
  return (
    <Page title="Mentions">
      <NotificationTabs />
      <Feed
        name="mentions"
        load={api.chirps.mentions}
        mayHold={(it) => it.reply_to_id !== null || !!it.mentions?.some(({ id }) => id === me.id)}
        empty={
          <Empty title="No mentions yet">
            Replies to you, and chirps that name @{me.handle}, gather here. Start a conversation
            with <a href="/app/everyone">everyone</a>.
          </Empty>
        }
      />
    </Page>
  )
}

export function BookmarksPage(): VNode {
  return (
    <Page title="Bookmarks">
      <Feed
        name="bookmarks"
        load={api.me.bookmarks}
        mayHold={() => false}
        empty={
          <Empty title="No bookmarks yet">
            Bookmark a chirp to find it here. Only you can see them.
          </Empty>
        }
      />
    </Page>
  )
}
