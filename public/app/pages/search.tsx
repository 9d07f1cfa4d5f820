import type { VNode } from 'preact'
import { useLocation } from 'preact-iso'
import { Empty, Page, Section } from '../../shared/page.js'
import { useResource } from '../../shared/resource.js'
import { SearchBox } from '../../shared/search-box.js'
import { Feed } from '../chirps/feed.js'
import { searchPath } from '../paths.js'
import { People } from '../people/people.js'
import { FollowButton } from '../people/relations.js'
import { api } from '../session.js'

const FEW_PEOPLE = 4

export function SearchPage(): VNode {
  const { q = '' } = useLocation().query
  // A click on a tag or a mention means that very one.
  const prefix = !/^[#@]\S+$/.test(q)
  return (
    <Page
      title="Search"
      actions={
        <a class="button" href="/app/people">
          People
        </a>
      }
    >
      <SearchBox label="Words, #tags or @mentions" />
      <Matches key={`above ${q}`} q={q} />
      {q ? (
        <Feed
          key={q}
          name={`search ${q}`}
          load={(query, options) => api.chirps.search({ ...query, q, prefix }, options)}
          mayHold={() => false}
          empty={
            <Empty title="No chirps found">
              No chirp holds all of “<bdi>{q}</bdi>”. Try fewer words.
            </Empty>
          }
        />
      ) : (
        <Empty title="Find a chirp or a person">
          Type some words, a name, a #tag or an @mention. Case and accents don’t matter.
        </Empty>
      )}
    </Page>
  )
}

/** The people and tags that `q` could be the start of. */
function Matches({ q }: { q: string }) {
  const found = useResource(async () => {
    const [tags, people] = await Promise.all([
      api.chirps.tags(q),
      q && !q.startsWith('#') ? api.users.list({ q, limit: FEW_PEOPLE }) : undefined,
    ])
    return { tags: tags.filter(({ tag }) => tag !== q), people }
  }, `matches ${q}`)
  const { tags = [], people } = found.value.data ?? {}
  return (
    <>
      {people && people.items.length > 0 && (
        <Section title="People">
          <People
            name={`few ${q}`}
            load={async () => ({ items: people.items })}
            button={FollowButton}
            class="rows"
            empty=""
          />
          {people.next && <a href={`/app/people?${new URLSearchParams({ q })}`}>More people</a>}
        </Section>
      )}
      {tags.length > 0 && (
        <nav class="row tags" aria-label="Tags">
          {tags.map(({ tag }) => (
            <a key={tag} class="button" href={searchPath(tag)} dir="auto">
              {tag}
            </a>
          ))}
        </nav>
      )}
    </>
  )
}

export function PeoplePage(): VNode {
  const { q } = useLocation().query
  return (
    <Page title="People">
      <SearchBox label="A name or a handle" />
      <People
        key={q}
        name={`people ${q}`}
        load={() => api.users.list({ q })}
        button={FollowButton}
        empty={<Empty title="Nobody found">Try the first letters of a name or a handle.</Empty>}
      />
    </Page>
  )
}
