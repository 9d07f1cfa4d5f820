// What Mastodon has and Chirpy lacks. Apps ask for the lists unprompted, and some fail on a 404.
import type { FastifyInstance, FastifyRequest } from 'fastify'
import { phrase, type Phrase } from '../../model/words.js'
import { missing } from '../http/errors/http-error.js'
import { Empty } from './entities.js'
import { cannot } from './parameters.js'

// prettier-ignore
const EMPTY: Partial<Record<string, string[]>> = {
  '/api/v1': [
    'custom_emojis', 'filters', 'follow_requests', 'followed_tags',
    'featured_tags', 'featured_tags/suggestions', 'endorsements', 'domain_blocks', 'scheduled_statuses',
    'trends/statuses', 'trends/links', 'timelines/direct', 'instance/peers', 'instance/activity', 'instance/domain_blocks', 'peers/search',
    'accounts/familiar_followers', 'accounts/:id/lists', 'accounts/:id/featured_tags', 'accounts/:id/identity_proofs', 'accounts/:id/endorsements',
  ],
  '/api/v2': ['filters'],
}

/** By the start of a path. */
// prettier-ignore
const REASONS: [RegExp, Phrase][] = [
  [/^lists/, phrase('Lists here are your groups. Make, change or leave one on the site’s own page')],
  [/^filters/, phrase('This site has no filters')],
  [/^scheduled_statuses/, phrase('This site cannot schedule a post')],
  [/^domain_blocks/, phrase('This site does not federate, so there are no domains to block')],
  [/^follow_requests/, phrase('Anyone can follow anyone on this site, so there are no requests')],
  [/^(featured_tags|tags\/.+\/(un)?feature)/, phrase('This site has no featured tags')],
  [/^tags\/.+\/(un)?follow/, phrase('Tags cannot be followed on this site')],
  [/^accounts\/\d+\/note/, phrase('This site keeps no notes on accounts')],
  [/^accounts\/\d+\/(un)?(pin|endorse)/, phrase('Accounts cannot be featured on this site')],
  [/^accounts\/\d+\/remove_from/, phrase('To remove a follower on this site, block and unblock them')],
  [/^(accounts$|emails)/, phrase('Sign up on this site’s own page, and then log in here')],
  [/^(statuses\/\d+|instance)\/translat/, phrase('This site does not translate')],
  [/^instance\/(privacy|terms)/, phrase('This site says what it has to say of itself on its own page')],
  [/^conversations\/\d+\/unread/, phrase('A conversation cannot be marked as unread on this site')],
  [/^announcements\/\d+\/reactions/, phrase('Announcements take no reactions on this site')],
  [/^suggestions\//, phrase('Suggestions cannot be dismissed on this site')],
  [/^notifications\/(policy|requests)/, phrase('This site does not filter notifications. Mute or block instead')],
  [/^admin/, phrase('Moderate on this site’s own page')],
]
const UNKNOWN = phrase('This site speaks the API of Mastodon 4.2, and has no such thing')

/** A read is a 404, by which apps find out what a server has. */
function refuse({ method, url }: FastifyRequest): never {
  const path = url.replace(/^\/api\/v\d\/|\?.*/gs, '')
  const reason = REASONS.find(([start]) => start.test(path))?.[1]
  throw reason && method !== 'GET' ? cannot(reason) : missing(reason ?? UNKNOWN)
}

const config = { access: 'anyone', grant: 'none', workload: 'light' } as const

export function addAbsent(scope: FastifyInstance): void {
  const schema = { hide: true, response: { 200: Empty } }
  for (const path of EMPTY[scope.prefix] ?? [])
    scope.get(`/${path}`, { config, schema, exposeHeadRoute: false }, async () => [])
  if (!scope.prefix.startsWith('/api/')) return
  const method = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE']
  // The last two would be taken for a notification's id.
  for (const url of ['/*', '/notifications/policy', '/notifications/requests'])
    scope.route({ method, url, config, schema, exposeHeadRoute: false, handler: refuse })
}
