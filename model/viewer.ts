/** Whom a read or a write is for. */
export type Viewer =
  { kind: 'stranger' | 'operator'; id: undefined } | { kind: 'member' | 'moderator'; id: number }

export const STRANGER: Viewer = { kind: 'stranger', id: undefined }
export const OPERATOR: Viewer = { kind: 'operator', id: undefined }

/** With none of a moderator's powers. */
export const asMember = (id: number): Viewer => ({ kind: 'member', id })
