import type { FastifyRequest } from 'fastify'
import { Type, type Static } from 'typebox'
import {
  findSubscription,
  removeSubscription,
  type Subscription,
} from '../../../../db/queries/notifications/subscriptions.js'
import type { AppSubscription } from '../../../../db/schema/index.js'
import { PushAddress } from '../../../../model/push.js'
import { isGranted } from '../../../../plugins/auth/members.js'
import { holderOf, subscribe } from '../../../../plugins/features/notifications/subscriptions.js'
import { found } from '../../../../plugins/http/errors/http-error.js'
import { originsOf } from '../../../../plugins/http/requests/origins.js'
import type { Routes } from '../../../../plugins/http/routing/index.js'
import { Done } from '../../../../plugins/mastodon/entities.js'
import { kindsOf } from '../../../../plugins/mastodon/notifications.js'
import { forMember, Switch } from '../../../../plugins/mastodon/routes.js'

// prettier-ignore
const ALERTS = ['mention', 'status', 'reblog', 'follow', 'follow_request', 'favourite', 'poll', 'update', 'admin.sign_up', 'admin.report']
const Alerts = Type.Object(Object.fromEntries(ALERTS.map((name) => [name, Switch])))
const Policy = Type.Enum(['all', 'followed', 'follower', 'none'])

// Client libraries send `policy` in either place.
const Data = Type.Object({
  data: Type.Optional(
    Type.Object({ alerts: Type.Optional(Alerts), policy: Type.Optional(Policy) }),
  ),
  policy: Type.Optional(Policy),
})
const NewSubscription = Type.Object({
  subscription: Type.Object({ ...PushAddress.properties, standard: Switch }),
  ...Data.properties,
})
const Shown = Type.Object({
  // Unlike Mastodon's other ids it is a number, and Ice Cubes takes nothing else.
  id: Type.Integer(),
  endpoint: Type.String(),
  standard: Type.Boolean(),
  alerts: Alerts,
  policy: Policy,
  server_key: Type.String(),
})

const NO_ALERTS = Object.fromEntries(ALERTS.map((name) => [name, false]))

async function findOwn(request: FastifyRequest): Promise<Subscription & { app: AppSubscription }> {
  const own = await findSubscription(request.db, holderOf(request))
  return found('Subscription', own?.app ? { ...own, app: own.app } : undefined)
}

export default (async (app) => {
  const show = ({ id, endpoint, policy, app: client }: Subscription): Static<typeof Shown> => ({
    id,
    endpoint,
    standard: !!client?.isStandard,
    alerts: { ...NO_ALERTS, ...client?.alerts },
    policy,
    server_key: app.push.publicKey,
  })

  async function save(
    request: FastifyRequest,
    { standard = false, ...address }: Static<typeof NewSubscription>['subscription'],
    { data, policy = data?.policy ?? 'all' }: Static<typeof Data>,
  ): Promise<Static<typeof Shown>> {
    const { caller, member } = request
    const alerts = { ...data?.alerts } as AppSubscription['alerts']
    const sealedToken = app.push.sealToken(caller.kind === 'bearer' ? caller.token : '')
    return show(
      await subscribe(request, app.outbound, address, {
        kinds: kindsOf(ALERTS.filter((name) => alerts[name])),
        policy,
        hide_text: !isGranted(member, 'read:notifications'),
        app: { isStandard: standard, alerts, sealedToken, origins: originsOf(request) },
      }),
    )
  }

  // An app that only reads may subscribe too.
  const config = { ...forMember('push'), readOnly: true }
  const response = { 200: Shown }
  app.get('/subscription', {
    config,
    schema: { summary: 'This token’s push subscription', response },
    handler: (request) => findOwn(request).then(show),
  })

  app.post('/subscription', {
    config,
    schema: { summary: 'Subscribe, in place of any earlier one', body: NewSubscription, response },
    handler: (request) => save(request, request.body.subscription, request.body),
  })

  app.put('/subscription', {
    config,
    schema: { summary: 'Replace its alerts, or its policy', body: Data, response },
    handler: async (request) => {
      const { endpoint, keys, policy, app: was } = await findOwn(request)
      const data = { alerts: was.alerts, policy, ...request.body.data }
      return save(request, { endpoint, keys, standard: was.isStandard }, { ...request.body, data })
    },
  })

  app.delete('/subscription', {
    config,
    schema: { summary: 'Unsubscribe', response: { 200: Done } },
    handler: (request) => removeSubscription(request.db, holderOf(request)).then(() => ({})),
  })
}) satisfies Routes
