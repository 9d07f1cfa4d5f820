/**
 * Whom a read or a write is for. `confined` is a member who is kept to site-wide chirps, as an API
 * token is by default. `server` is in every audience, and what it reads is judged again for each reader.
 */
export type Viewer =
  | { kind: 'stranger' | 'operator' | 'server'; id: undefined }
  | { kind: 'member' | 'moderator' | 'confined'; id: number }

export const STRANGER: Viewer = { kind: 'stranger', id: undefined }
export const OPERATOR: Viewer = { kind: 'operator', id: undefined }
export const SERVER: Viewer = { kind: 'server', id: undefined }

/** With none of a moderator's powers. */
export const asMember = (id: number): Viewer => ({ kind: 'member', id })

/** Whom a member's token acts as. */
export const asActor = ({ id, isConfined }: { id: number; isConfined?: boolean }): Viewer => ({
  kind: isConfined ? 'confined' : 'member',
  id,
})

/** The same reader, for what draws only on site-wide chirps. */
export const confine = ({ id }: Viewer): Viewer => (id ? { kind: 'confined', id } : STRANGER)

export const canBeInAudiences = ({ kind }: Viewer): boolean =>
  kind !== 'stranger' && kind !== 'confined'
