// An address has one preview for the site and one for each group, so that none shows what another has
// linked to. Each chirp holds a copy. Whatever writes here needs the posting lock,
// so that a chirp either finds a preview ready or is found by it.
import { and, eq, inArray, sql, type SQL } from 'drizzle-orm'
import type { Card, Chirp } from '../../../model/chirps.js'
import type { Db } from '../../connection/handle.js'
import { chirps, events, previews, previewUses as uses } from '../../schema/index.js'
import { insertInto } from '../clauses.js'
import { NEWEST_CHIRP_ID } from '../events.js'
import { addJob } from '../site/jobs.js'

export const PREVIEW_JOB = 'preview'
/** Of one member's links. */
const MAX_WAITING = 5000

export type Linked = Pick<Chirp, 'card' | 'linked_chirp_id'>
/** What a chirp's first link is: a page to fetch, a chirp here, or neither. */
export type Target = { url?: string; chirpId?: number }

type Linking = Pick<Chirp, 'id' | 'author_id' | 'group_id'>

/** A link is kept without its own fragment, and a group's preview goes by the address with this one. */
const GROUP_FRAGMENT = '#group-'
export const isGroupPreview = (url: string): boolean => url.includes(GROUP_FRAGMENT)
export const addressOf = (url: string): string => url.replace(/#.*/, '')

export interface PreviewOrder {
  url: string
  /** Members' links take turns. */
  authorId?: number
  failures?: number
}

export const orderPreview = (tx: Db, order: PreviewOrder, delayMs = 0): Promise<boolean> =>
  addJob(tx, PREVIEW_JOB, order, { lane: String(order.authorId), delayMs, maxWaiting: MAX_WAITING })

/** Replaces what a chirp shows of its link, and gives that. */
export async function setLink(tx: Db, chirp: Linking, { url, chirpId }: Target): Promise<Linked> {
  const { id } = chirp
  await tx.delete(uses).where(eq(uses.chirp_id, id))
  const card = url === undefined ? url : await usePreview(tx, chirp, url)
  await tx
    .update(chirps)
    .set({ card: card ?? null, linked_chirp_id: chirpId ?? null })
    .where(eq(chirps.id, id))
  return { card, linked_chirp_id: chirpId }
}

async function usePreview(tx: Db, chirp: Linking, address: string): Promise<Card | undefined> {
  const url = chirp.group_id ? address + GROUP_FRAGMENT + chirp.group_id : address
  const [known] = await tx.select().from(previews).where(eq(previews.url, url)).for('key share')
  // With a full queue, the chirp goes without.
  if (!known && !(await orderPreview(tx, { url, authorId: chirp.author_id }))) return undefined
  if (!known) await tx.insert(previews).values({ url })
  await tx.insert(uses).values({ chirp_id: chirp.id, url })
  if (!known?.title) return undefined
  const { title, description, image_url } = known
  return { url: address, title, description, image_url }
}

/** Whether a chirp is still waiting for it. If none is, it is forgotten, so that a later one asks again. */
export async function isPreviewWanted(db: Db, url: string): Promise<boolean> {
  const isPending = and(eq(previews.url, url), sql`${previews.title} is null`)
  await db.delete(previews).where(and(isPending, IS_UNUSED))
  return (await db.$count(previews, isPending)) > 0
}

export async function savePreview(tx: Db, { url, ...found }: Card): Promise<void> {
  await tx.update(previews).set(found).where(eq(previews.url, url))
  const waiting = tx.select({ id: uses.chirp_id }).from(uses).where(eq(uses.url, url))
  await tx
    .update(chirps)
    .set({ card: { url: addressOf(url), ...found } })
    .where(inArray(chirps.id, waiting))
  await logCardChanges(tx, sql`array(${waiting})`)
}

export async function removeCard(tx: Db, id: number): Promise<void> {
  await tx.delete(uses).where(eq(uses.chirp_id, id))
  await tx.update(chirps).set({ card: null, linked_chirp_id: null }).where(eq(chirps.id, id))
  await logCardChanges(tx, sql`array[${id}::bigint]`)
}

/** To a stream, it is an edit. */
async function logCardChanges(tx: Db, ids: SQL): Promise<void> {
  await tx.execute(sql`
    ${insertInto(events, { kind: sql`'edit'`, user_id: chirps.author_id, chirp_id: chirps.id, newest_chirp_id: NEWEST_CHIRP_ID, audience_id: chirps.audience_id })}
    from ${chirps} where ${chirps.id} = any(${ids})`)
  tx.announceSoon('events')
}

const IS_UNUSED = sql`not exists (select from ${uses} where ${uses.url} = ${previews.url})`

/** After a day, one that failed can be tried again. */
export const spentPreviews = sql`${previews.created_at} < now() - interval '1 day' and (${previews.title} is null or ${IS_UNUSED})`
