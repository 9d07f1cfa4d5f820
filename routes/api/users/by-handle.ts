import { Type } from 'typebox'
import { findProfile } from '../../../db/queries/people/profiles.js'
import { Handle, Profile } from '../../../model/users.js'
import { found } from '../../../plugins/http/errors/http-error.js'
import { operation } from '../../../plugins/operations/operation.js'

export const getProfileByHandle = operation({
  method: 'GET',
  summary: 'A member’s profile, by handle',
  access: 'anyone',
  params: Type.Object({ handle: Handle }),
  reply: Profile,
  etag: true,
  isRemembered: true,
  run: async ({ db, viewer }, { handle }) =>
    found('User not found', await findProfile(db, viewer, handle)),
})
