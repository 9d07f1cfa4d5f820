import { Type } from 'typebox'
import { NoContent } from '../../../model/common.js'
import { Link, SsoReturn } from '../../../model/security.js'
import { Proof } from '../../../model/users.js'
import { readSignOnCookie, setSignOnCookie } from '../../../plugins/auth/cookies.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

export default (async (app) => {
  app.post('/sso', {
    config: { access: 'owner', workload: 'hashing' },
    schema: {
      summary: 'Begin to link one’s account to the sign-on provider',
      body: Proof,
      response: { 200: Link },
    },
    handler: async (request, reply) => {
      const { secret, url } = await app.signOn.beginLink(request, request.body)
      setSignOnCookie(reply, secret)
      return { url }
    },
  })

  app.put('/sso', {
    config: { access: 'owner', workload: 'outbound', deadlineSeconds: 30 },
    schema: {
      summary: 'Finish linking it',
      body: Type.Pick(SsoReturn, ['query']),
      response: { 204: NoContent },
    },
    handler: async (request, reply) => {
      await app.signOn.finishLink(request, readSignOnCookie(request), request.body.query)
      setSignOnCookie(reply)
    },
  })

  app.delete('/sso', {
    config: { access: 'owner', workload: 'hashing' },
    schema: { summary: 'Unlink it', body: Proof, response: { 204: NoContent } },
    handler: (request) => app.signOn.unlink(request, request.body),
  })
}) satisfies Routes
