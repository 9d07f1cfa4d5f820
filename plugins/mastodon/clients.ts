import type { FastifyRequest } from 'fastify'
import { Type } from 'typebox'
import type { App } from '../../db/queries/accounts/apps.js'
import { ClientText } from '../../model/oauth.js'
import { credentials } from '../auth/secrets.js'
import { authenticateApp } from '../features/accounts/apps.js'
import type { Application } from './entities.js'

export const clientFields = {
  client_id: Type.Optional(ClientText),
  client_secret: Type.Optional(ClientText),
}

/** The app that is calling, by its body or else by Basic credentials. Some send both. */
export function clientOf(
  { db, headers }: FastifyRequest,
  { client_id, client_secret }: { client_id?: string; client_secret?: string },
): Promise<App> {
  const basic = Buffer.from(credentials(headers.authorization, 'basic') ?? '', 'base64').toString()
  const [, id, secret] = /^(\w+):(\w+)$/.exec(basic) ?? []
  return authenticateApp(db, client_id || id, client_secret || secret)
}

export const toApplication = (
  { id, name, website, scopes, redirect_uris }: App,
  vapid_key: string,
): Application => ({
  id: String(id),
  name,
  website,
  scopes,
  redirect_uris,
  redirect_uri: redirect_uris.join('\n'),
  vapid_key,
})
