import type { ComponentChildren, VNode } from 'preact'
import { useMemo } from 'preact/hooks'
import { isSought, parseSearch, type Sought } from '../../../model/search-query.js'
import { searchTerms } from '../../../model/search-terms.js'
import { Field } from '../../shared/fields.js'
import { Form, type Entries } from '../../shared/form.js'
import { address, navigate } from '../../shared/history.js'
import { Empty, Page, Section } from '../../shared/page.js'
import { pageQuery } from '../../shared/kept-queries.js'
import { SearchBox } from '../../shared/search-box.js'
import { ownTimeZone, rich, t } from '../../shared/words.js'
import { Feed } from '../chirps/feed.js'
import { Marks, TagLinks } from '../chirps/rich-text.js'
import { searchPath } from '../paths.js'
import { FollowButton, People, PersonRow } from '../people/people.js'
import { api } from '../session.js'
import { keepProfile } from '../store/store.js'
import './search.css'

const FEW_PEOPLE = 4

export function SearchPage(): VNode {
  const { q = '' } = address.value.query
  const asked = { q, prefix: true, time_zone: ownTimeZone() }
  const marker = useMemo(() => markerOf(q), [q])
  return (
    <Page
      title={t('noun|Search')}
      actions={
        <a class="button" href="/app/people">
          {t('People')}
        </a>
      }
    >
      <SearchBox label={t('Words, #tags or @mentions')} focused={!q} />
      <Filters q={q} />
      {!/\w:|"/.test(q) && <Matches q={q} />}
      {q ? (
        <Marks.Provider value={marker}>
          <Feed
            name={`search ${q}`}
            load={(query, options) => api.chirps.search({ ...query, ...asked }, options)}
            topics={['edits', 'bookmarks', 'conversations']}
            news="chirps"
            empty={
              <Empty title={t('No chirps found')}>
                {rich('No chirp matches “{query}”. Try fewer words.', { query: <bdi>{q}</bdi> })}
              </Empty>
            }
          />
        </Marks.Provider>
      ) : (
        <Empty title={t('Find a chirp or a person')}>
          {t(
            'Type some words, a name, a #tag or an @mention. Capital letters and accents don’t matter.',
          )}
        </Empty>
      )}
    </Page>
  )
}

/** The people and tags that `q` could be the start of. */
function Matches({ q }: { q: string }) {
  const found = pageQuery(
    `matches ${q}`,
    async (reading) => {
      const [tags, people] = await Promise.all([
        api.chirps.tags(q, reading),
        q && !q.startsWith('#') ? api.users.list({ q, limit: FEW_PEOPLE }, reading) : undefined,
      ])
      return {
        tags: tags.filter(({ tag }) => tag !== q),
        ids: people?.items.map((profile) => keepProfile(profile, reading)),
        hasMore: !!people?.next,
      }
    },
    ['rankings', 'people'],
  )
  const { tags = [], ids = [], hasMore } = found.data ?? {}
  return (
    <>
      {ids.length > 0 && (
        <Section title={t('People')}>
          <ul class="rows">
            {ids.map((id) => (
              <PersonRow key={id} id={id} button={FollowButton} />
            ))}
          </ul>
          {hasMore && <a href={`/app/people?${new URLSearchParams({ q })}`}>{t('More people')}</a>}
        </Section>
      )}
      {tags.length > 0 && <TagLinks tags={tags} />}
    </>
  )
}

export function PeoplePage(): VNode {
  const { q } = address.value.query
  return (
    <Page title={t('People')} parent="/app/">
      <SearchBox label={t('A name or a handle')} />
      <People
        name={`people ${q}`}
        load={(query, reading) => api.users.list({ ...query, q }, reading)}
        topics={['people']}
        button={FollowButton}
        empty={
          <Empty title={t('Nobody found')}>
            {t('Try the first letters of a name or a handle.')}
          </Empty>
        }
      />
    </Page>
  )
}

const NAMES = ['from', 'after', 'before']
const operator = (name: string) => new RegExp(`(?<=^|\\s)${name}:(\\S+)\\s*`, 'i')

/** Plain controls, which write their operators into the search. */
function Filters({ q }: { q: string }): VNode {
  const saved = (name: string) => operator(name).exec(q)?.[1] ?? ''
  async function apply({ changed }: Entries) {
    // What is in the search box counts, even if it has not been sent.
    let next = document.querySelector<HTMLInputElement>('.page [type=search]')?.value ?? q
    for (const name of NAMES) {
      const value = changed(name)?.replace(/\s/g, '')
      if (value !== undefined)
        next = `${next.replace(operator(name), '').trim()} ${value && `${name}:${value}`}`
    }
    navigate(searchPath(next.trim()))
  }
  return (
    <details class="filters">
      <summary>{t('By author or date')}</summary>
      <Form submit={t('Narrow the search')} action={apply}>
        <div class="fields">
          <Field
            name="from"
            label={t('Author’s handle')}
            autocapitalize="none"
            saved={saved('from')}
          />
          <Field name="after" label={t('date|After')} type="date" saved={saved('after')} />
          <Field name="before" label={t('date|Before')} type="date" saved={saved('before')} />
        </div>
        <p class="soft">
          {rich(
            'search operators stay in english|You can also type <code>"a phrase"</code>, <code>-word</code>, <code>this OR that</code>, <code>has:picture</code>, <code>has:video</code>, <code>has:file</code>, <code>has:link</code>, <code>in:bookmarks</code> and <code>in:"a group"</code>.',
            { code: (it) => <code dir="auto">{it}</code> },
          )}
        </p>
      </Form>
    </details>
  )
}

/** A word, or one character of a script that has no spaces. */
const WORD =
  /([\p{scx=Han}\p{scx=Hiragana}\p{scx=Katakana}\p{sc=Hangul}\p{sc=Thai}]|(?:(?![\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{sc=Thai}])[\p{L}\p{M}\p{N}])+)/u

function soughtBy(q: string): Sought[] {
  try {
    return parseSearch(q, true).clauses.flat()
  } catch {
    // The server says what is wrong with it.
    return []
  }
}

/** Marks the words that `q` asks for, whatever their case or accents. */
function markerOf(q: string): (text: string) => ComponentChildren {
  const wanted = soughtBy(q).filter((it) => !it.isNegated)
  const isFound = (word: string) =>
    searchTerms(word).some((term) => wanted.some((it) => isSought(it, term)))
  return (text) =>
    text
      .split(WORD)
      .map((part, at) => (at % 2 && isFound(part) ? <mark key={at}>{part}</mark> : part))
}
