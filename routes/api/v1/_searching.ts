import { Type, type Static } from 'typebox'
import { searchProfiles } from '../../../db/queries/people/directory.js'
import { findProfile } from '../../../db/queries/people/profiles.js'
import { ID_TEXT, MAX_SEARCH_LENGTH } from '../../../model/bounds.js'
import { Id, TextUpTo, toRange } from '../../../model/common.js'
import { localHandle, showAccounts } from '../../../plugins/mastodon/accounts.js'
import type { Account, Tag } from '../../../plugins/mastodon/entities.js'
import { Switch } from '../../../plugins/mastodon/parameters.js'
import { toTag } from '../../../plugins/mastodon/tags.js'
import type { Context } from '../../../plugins/operations/context.js'
import { findMatches } from '../_searching.js'
import { tagsInUse } from '../tags.js'
import { Limit, Offset, PageQuery } from './_paging.js'

export const AccountSearch = Type.Object({
  q: Type.Optional(TextUpTo(MAX_SEARCH_LENGTH)),
  limit: Limit,
  offset: Offset,
  following: Switch,
})
type AccountSearch = Static<typeof AccountSearch>

export const Search = Type.Object({
  ...AccountSearch.properties,
  ...Type.Pick(PageQuery, ['max_id', 'min_id']).properties,
  type: Type.Optional(Type.Enum(['accounts', 'statuses', 'hashtags'])),
  account_id: Type.Optional(Id),
})
type Search = Static<typeof Search>

/** A search looks through this many matches, and so an `offset` at its bound finds nothing. */
const MAX_SEARCHED = 200

const slice = <Item>(items: Item[], { limit = 20, offset = 0 }: AccountSearch): Item[] =>
  items.slice(offset, offset + limit)

/** An exact handle comes first. */
export async function searchAccounts(context: Context, search: AccountSearch): Promise<Account[]> {
  const { db, viewer } = context
  const { q = '', following, limit = 20, offset = 0 } = search
  const handle = localHandle(context, q)
  if (!handle && (URL.canParse(q) || /.@/.test(q) || !q.trim())) return []
  const exact = handle ? await findProfile(db, viewer, handle) : undefined
  const similar = await searchProfiles(
    db,
    viewer,
    toRange({ limit: following ? MAX_SEARCHED : Math.min(offset + limit, MAX_SEARCHED) }, 'asc'),
    handle ?? q,
  )
  const all = [...(exact ? [exact] : []), ...similar.filter(({ id }) => id !== exact?.id)]
  return showAccounts(
    context,
    slice(
      all.filter((it) => !following || it.following),
      search,
    ),
  )
}

/** The address of a chirp finds that chirp. */
export async function searchStatuses(context: Context, search: Search): Promise<{ id: number }[]> {
  const { q = '', limit = 20, offset = 0, account_id, max_id, min_id } = search
  const id = q.trim().replace(`${context.origins.site}/app/chirps/`, '')
  if (id !== q.trim() && ID_TEXT.test(id)) return slice([{ id: Number(id) }], search)

  const size = account_id ? MAX_SEARCHED : Math.min(offset + limit, MAX_SEARCHED)
  const range = toRange({ limit: size, max_id, since_id: min_id }, 'desc')
  // Apps do not say where they are.
  const { time_zone } = context.server.site.settings
  const { chirps } = await findMatches(context, range, { q, time_zone })
  return slice(
    chirps.filter((it) => (account_id ?? it.author_id) === it.author_id),
    search,
  )
}

/** With no `q`, those most used lately. */
export async function searchTags(context: Context, search: AccountSearch): Promise<Tag[]> {
  const tags = await context.call(tagsInUse, { q: search.q })
  return slice(tags, search).map(({ tag, uses }) => toTag(tag.slice(1), uses, context.origins))
}
