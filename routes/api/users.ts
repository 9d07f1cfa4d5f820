import { Type } from 'typebox'
import { isInvited } from '../../db/invitations.js'
import { findProfile } from '../../db/profiles.js'
import { readSignUpMode } from '../../db/site-values.js'
import { createAccount, findClash, updateAccount } from '../../db/users.js'
import { defaultHandle } from '../../model/accounts.js'
import { IdParams } from '../../model/common.js'
import { Handle, Profile, SignUp, User, UserChanges } from '../../model/users.js'
import { invalidToken } from '../../plugins/auth/guards.js'
import { hashPassword } from '../../plugins/auth/passwords.js'
import { badRequest, forbidden, found } from '../../plugins/http-error.js'
import { checkCredentials, taken, tidy } from '../../plugins/input.js'
import type { Routes } from '../../plugins/routing.js'

const notInvited = forbidden('Signing up here takes a valid invitation code', 'invitation_required')

const routes: Routes = async (app) => {
  app.post(
    '/users',
    {
      config: { access: 'anyone', workload: 'hashing' },
      schema: { summary: 'Sign up', body: SignUp, response: { 201: User } },
    },
    async ({ body, db }, reply) => {
      const { email, password, handle = defaultHandle() } = body
      checkCredentials(body, app.config.minPasswordLength)
      const mode = await readSignUpMode(db)
      if (mode === 'closed') throw forbidden('Sign-up is closed', 'signup_closed')
      const code = mode === 'invite' ? (body.invitation_code ?? '').trim().toLowerCase() : undefined
      // Before the clash, so that only the invited can learn which emails have accounts.
      if (code !== undefined && !(await isInvited(db, code))) throw notInvited

      const account =
        (await findClash(db, email, handle)) ??
        (await createAccount(
          db,
          { email, handle, password_hash: await hashPassword(password) },
          code,
        ))
      if (account === 'not-invited') throw notInvited
      if (typeof account === 'string') throw taken(account)
      reply.code(201)
      return account
    },
  )

  app.put(
    '/users',
    {
      config: { access: 'owner', workload: 'hashing' },
      schema: {
        summary: 'Change one’s account; a new password ends its other sessions',
        body: UserChanges,
        response: { 200: User },
      },
    },
    async ({ body, db, member }) => {
      const { email, password, handle, display_name, bio } = body
      checkCredentials(body, app.config.minPasswordLength)
      const changes = {
        email,
        handle,
        display_name: display_name && tidy(display_name),
        bio: bio && tidy(bio),
        password_hash: password && (await hashPassword(password)),
      }
      if (Object.values(changes).every((value) => value === undefined)) {
        throw badRequest('Send at least one of email, password, handle, display_name and bio')
      }
      const account = await updateAccount(db, member.id, changes, member.sessionId)
      if (!account) throw invalidToken
      if (typeof account === 'string') throw taken(account)
      return account
    },
  )

  app.get(
    '/users/:id',
    {
      config: { access: 'anyone', workload: 'database' },
      schema: { summary: 'A member’s profile', params: IdParams, response: { 200: Profile } },
    },
    async ({ db, viewerId, params }) => found('User', await findProfile(db, viewerId, params.id)),
  )

  app.get(
    '/users/by-handle/:handle',
    {
      config: { access: 'anyone', workload: 'database' },
      schema: {
        summary: 'A member’s profile, by handle',
        params: Type.Object({ handle: Handle }),
        response: { 200: Profile },
      },
    },
    async ({ db, viewerId, params }) =>
      found('User', await findProfile(db, viewerId, params.handle)),
  )
}

export default routes
