import type { FastifyReply } from 'fastify'
import { Type, type Static } from 'typebox'
import { Between, Bound, toRange, type Range } from '../../../model/common.js'
import { linkTo, placeOrId } from '../../../plugins/http/replies/paging.js'
import { originsOf } from '../../../plugins/http/requests/origins.js'

export const Limit = Type.Optional(Between(1, 80))
/** For searches, which read all that they skip. */
export const Offset = Type.Optional(Between(0, 200))

export const PageQuery = Type.Object({
  limit: Limit,
  max_id: Bound('Only ids below this'),
  since_id: Bound('The newest above this'),
  min_id: Bound('Those just above this'),
})
export type PageQuery = Static<typeof PageQuery>

const rangeOf = ({ limit, max_id, since_id = 0, min_id }: PageQuery, usualLimit: number): Range =>
  toRange(
    { limit: limit ?? usualLimit, max_id, since_id: Math.max(since_id, min_id ?? 0) },
    min_id === undefined ? 'desc' : 'asc',
  )

/** Loads the page that the query asks for, newest first, and links to those on either side. */
export async function page<Item extends { id: number }>(
  reply: FastifyReply,
  usualLimit: number,
  load: (range: Range) => Promise<Item[]>,
  placeOf: (item: Item) => number = placeOrId,
): Promise<Item[]> {
  const { request } = reply
  const range = rangeOf(request.query as PageQuery, usualLimit)
  const items = await load(range)
  if (range.sort === 'asc') items.reverse()
  const [newest, oldest] = [items[0], items.at(-1)]
  if (!newest || !oldest) return items

  const { api } = originsOf(request)
  const link = (rel: string, bound: PageQuery): string =>
    `<${api}${linkTo(request, { max_id: undefined, since_id: undefined, min_id: undefined, ...bound })}>; rel="${rel}"`
  reply.header(
    'link',
    `${link('next', { max_id: placeOf(oldest) })}, ${link('prev', { min_id: placeOf(newest) })}`,
  )
  return items
}
