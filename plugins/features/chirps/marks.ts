// What a member turns on and off for a chirp or its thread.
import { removeCard } from '../../../db/queries/chirps/cards.js'
import { setPinned } from '../../../db/queries/chirps/editing.js'
import { setMark, type Mark } from '../../../db/queries/chirps/marks.js'
import { BOTH_LOCKS } from '../../../db/queries/locks.js'
import { setStance, type Stance } from '../../../db/queries/notifications/threads.js'
import { MAX_PINS } from '../../../model/bounds.js'
import { audienceOf } from '../../../model/chirp-summary.js'
import { asActor } from '../../../model/viewer.js'
import type { Action } from '../actions.js'
import type { MemberContext } from '../context.js'
import { blocked, conflict, denied, missing } from '../refused.js'
import { findOwn } from './chirps.js'

const staysPrivate = denied(
  'A chirp in a group or a conversation cannot be reposted or pinned',
  'private_chirp',
)

const toggle = (name: Mark | 'pin' | Stance, on: boolean): Action =>
  `${on ? 'PUT' : 'DELETE'} /api/chirps/:id/${name}`

export function markChirp(
  { db, admission, member }: MemberContext,
  mark: Mark,
  id: number,
  wanted: boolean,
): Promise<void> {
  return admission.run(toggle(mark, wanted), async () => {
    const { id: user_id, isConfined } = member
    const outcome = await setMark(db, mark, { user_id, chirp_id: id, wanted, isConfined })
    if (outcome === 'missing') throw missing('Chirp')
    if (outcome === 'blocked') throw blocked
    if (outcome === 'private') throw staysPrivate
  })
}

export function pinChirp(context: MemberContext, id: number, pinned: boolean): Promise<void> {
  return context.admission.run(toggle('pin', pinned), async () => {
    const chirp = await findOwn(context, id, 'pin')
    if (audienceOf(chirp) && pinned) throw staysPrivate
    if (audienceOf(chirp) || (await setPinned(context.db, chirp, pinned))) return
    await findOwn(context, id, 'pin')
    throw conflict(`You can pin ${MAX_PINS} chirps. Unpin one first`, 'too_many')
  })
}

/** Also one that is still being fetched. */
export async function dropCard(context: MemberContext, id: number): Promise<void> {
  await findOwn(context, id, 'change')
  await context.db.transaction((tx) => tx.rows(BOTH_LOCKS).then(() => removeCard(tx, id)))
}

/** Towards the whole thread that the chirp is in. */
export function takeStance(
  { db, admission, member }: MemberContext,
  stance: Stance,
  chirpId: number,
  isOn: boolean,
): Promise<void> {
  return admission.run(toggle(stance, isOn), async () => {
    if (!(await setStance(db, stance, { actor: asActor(member), chirpId, isOn })))
      throw missing('Chirp')
  })
}
