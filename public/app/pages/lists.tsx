import type { VNode } from 'preact'
import { useLocation } from 'preact-iso'
import type { Chirp } from '../../../model/chirps.js'
import type { User } from '../../../model/users.js'
import { Empty, Page } from '../../shared/page.js'
import { SearchBox } from '../../shared/search-box.js'
import { Composer } from '../chirps/composer.js'
import { Feed } from '../chirps/feed.js'
import { api, member } from '../session.js'
import { useSite } from '../site.js'

const composerFor = (me: User) => (onPosted: (chirp: Chirp) => void) => (
  <Composer authorId={me.id} onPosted={onPosted} />
)

export function HomePage(): VNode {
  const me = member.value
  if (!me) return <Welcome />
  return (
    <Page title="Timeline">
      <Feed
        name="timeline"
        load={api.chirps.timeline}
        mayHold={() => true}
        composer={composerFor(me)}
        empty={
          <Empty title="It’s quiet in here">
            Write your first chirp above, or find people to follow among{' '}
            <a href="/app/everyone">everyone’s chirps</a>.
          </Empty>
        }
      />
    </Page>
  )
}

function Welcome() {
  const { signup, max_chirp_length } = useSite()
  return (
    <Page title="Welcome to Chirpy">
      <div class="welcome stack">
        <p>A small place for short news: {max_chirp_length} characters at a time, newest first.</p>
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
      <EveryoneFeed />
    </Page>
  )
}

export function EveryonePage(): VNode {
  return (
    <Page title="Everyone">
      <EveryoneFeed />
    </Page>
  )
}

function EveryoneFeed() {
  const me = member.value
  return (
    <Feed
      name="everyone"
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

export function SearchPage(): VNode {
  const { q } = useLocation().query
  return (
    <Page title="Search">
      <SearchBox label="Words, #tags or @mentions" />
      {q ? (
        <Feed
          key={q}
          name={`search ${q}`}
          load={(query, options) => api.chirps.search({ ...query, q }, options)}
          mayHold={() => false}
          empty={
            <Empty title="Nothing found">
              No chirp holds all of “<bdi>{q}</bdi>”. Try fewer words.
            </Empty>
          }
        />
      ) : (
        <Empty title="Find a chirp">
          Type some words, a #tag or an @mention. Case and accents don’t matter.
        </Empty>
      )}
    </Page>
  )
}
