import { setRelationship, type Relationship } from '../../../db/queries/people/relationships.js'
import type { MemberContext } from '../context.js'
import { conflict, denied, invalid, missing } from '../refused.js'

/** Begins or ends following, muting or blocking the member `id`. */
export function relate(
  { db, admission, member }: MemberContext,
  verb: Relationship,
  id: number,
  wanted: boolean,
): Promise<void> {
  return admission.run(`${wanted ? 'PUT' : 'DELETE'} /api/users/:id/${verb}`, async () => {
    if (wanted && id === member.id) throw invalid(`You cannot ${verb} yourself`)
    const outcome = await setRelationship(db, verb, { user_id: member.id, target_id: id }, wanted)
    if (outcome === 'missing') throw missing('User')
    if (outcome === 'blocked')
      throw denied('You cannot follow while one of you blocks the other', 'blocked')
    if (outcome === 'too-many') throw conflict(`You cannot ${verb} any more accounts`, 'too_many')
  })
}
