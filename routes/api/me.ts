import { Type } from 'typebox'
import { listProfiles } from '../../db/profiles.js'
import { deleteAccount, findAccount } from '../../db/users.js'
import { NoContent, PageQuery } from '../../model/common.js'
import { AccountDeletion, Profile, User } from '../../model/users.js'
import { verifyAttempt } from '../../plugins/auth/passwords.js'
import { setRefreshCookie } from '../../plugins/auth/refresh-cookie.js'
import { forbidden, found } from '../../plugins/http-error.js'
import { page } from '../../plugins/paging.js'
import type { Routes } from '../../plugins/routing.js'

const routes: Routes = async (app) => {
  app.get(
    '/me',
    {
      config: { access: 'member', workload: 'database' },
      schema: { summary: 'One’s own account', response: { 200: User } },
    },
    async ({ db, member }) => found('User', await findAccount(db, member.id)),
  )

  app.delete(
    '/me',
    {
      config: { access: 'owner', workload: 'hashing' },
      schema: {
        summary: 'Delete one’s account and all that it posted',
        body: AccountDeletion,
        response: { 204: NoContent },
      },
    },
    async ({ db, member, body }, reply) => {
      const account = await verifyAttempt(reply, `user:${member.id}`, body.password, () =>
        findAccount(db, member.id),
      )
      if (reply.sent) return
      if (!account) throw forbidden('Incorrect password', 'incorrect_password')
      await deleteAccount(db, account.id)
      setRefreshCookie(reply)
      return reply.code(204).send(null)
    },
  )

  app.get(
    '/me/mutes',
    {
      config: { access: 'member', workload: 'database' },
      schema: {
        summary: 'The members one has muted',
        querystring: PageQuery,
        response: { 200: Type.Array(Profile) },
      },
    },
    ({ db, member }, reply) =>
      page(reply, 'desc', (range) => listProfiles(db, member.id, range, 'muted', member.id)),
  )
}

export default routes
