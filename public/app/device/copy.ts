// The latest answers about the member's groups and conversations, kept on the device until their session ends.
import { COPY_CACHE } from '../../../model/web-paths.js'
import { isRefusal } from '../../shared/failure.js'
import { PAGE_SIZE, type Batch, type ListSource } from '../../shared/listing.js'
import { outdate } from '../../shared/kept-queries.js'
import type { Reading } from '../../shared/query.js'
import { memberId } from '../session.js'
import { isOffline, offline } from './network.js'

const MAX_COPIES = 60
/** For a network that is there, and carries nothing. */
const PATIENCE_MS = 4000

/** These should ask the server nothing more. */
export const answeredByCopy = new WeakSet<Reading>()

const addressOf = (name: string) => `/app/copy/${memberId.peek()}/${name}`

/** A browser withholds its caches over plain HTTP, and may refuse them. There is then no copy. */
async function withCache<T>(use: (cache: Cache) => Promise<T>): Promise<T | undefined> {
  if (!isSecureContext || !memberId.peek()) return undefined
  return caches
    .open(COPY_CACHE)
    .then(use)
    .catch(() => undefined)
}

async function keep(cache: Cache, address: string, text: string): Promise<void> {
  await cache.put(address, new Response(text))
  // Each that is put goes to the end.
  for (const old of (await cache.keys()).slice(0, -MAX_COPIES)) await cache.delete(old)
}

/** For a list's first page that has changed without being asked for. */
export function renewCopy(name: string, all: unknown[]): void {
  const page = { items: all.slice(0, PAGE_SIZE), hasMore: all.length >= PAGE_SIZE }
  void withCache((cache) => keep(cache, addressOf(name), JSON.stringify(page)))
}

/** Erases those whose names begin with `folder` and then an id that is not among `kept`. */
export const pruneCopies = (folder: string, kept: { id: number }[]): void =>
  void withCache(async (cache) => {
    for (const { url } of await cache.keys()) {
      const id = parseInt(url.split(addressOf(folder))[1] ?? '')
      if (id && !kept.some((it) => it.id === id)) await cache.delete(url)
    }
  })

/** Gives what `load` does, or its copy if the server does not answer. */
export async function withCopy<T>(name: string, reading: Reading, load: Promise<T>): Promise<T> {
  const address = addressOf(name)
  let shown: string | undefined = undefined
  const settle = (text?: string) => {
    if (address === addressOf(name))
      void withCache<unknown>((cache) =>
        text ? keep(cache, address, text) : cache.delete(address),
      )
    if (shown && shown !== text) outdate(['page', 'groups', 'conversations'], true)
  }
  const hasAnswered = load.then(
    (found) => (settle(JSON.stringify(found)), true),
    (error: unknown) => isRefusal(error) && (settle(), true),
  )
  if (reading.isRefresh) return load
  const late = new Promise((resolve) => setTimeout(resolve, isOffline.peek() ? 0 : PATIENCE_MS))
  if (await Promise.race([hasAnswered, late])) return load
  shown = await withCache(async (cache) => (await cache.match(address))?.text())
  if (!shown) return load
  answeredByCopy.add(reading)
  return JSON.parse(shown) as T
}

type Load<Found> = ListSource<Found, unknown>['load']

/** The same for a list's first page. */
export const copied =
  <Found>(name: string, load: Load<Found>): Load<Found> =>
  async (query, reading) => {
    const asked = load(query, reading)
    if (query.since_id !== undefined) return asked
    const page = asked.then(({ items, next }) => ({ items, hasMore: !!next }))
    const { items, hasMore } = await withCopy(name, reading, page)
    if (!answeredByCopy.has(reading)) return asked
    return {
      items,
      next: hasMore ? (): Promise<Batch<Found>> => Promise.reject(offline) : undefined,
    }
  }
