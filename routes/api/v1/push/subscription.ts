import { Type, type Static } from 'typebox'
import {
  findSubscription,
  removeSubscription,
  type Subscription,
} from '../../../../db/queries/notifications/subscriptions.js'
import type { AppSubscription } from '../../../../db/schema/index.js'
import { PushAddress } from '../../../../model/push.js'
import { isGranted } from '../../../../plugins/auth/members.js'
import { found } from '../../../../plugins/http/errors/http-error.js'
import { Done } from '../../../../plugins/mastodon/entities.js'
import { kindsOf } from '../../../../plugins/mastodon/notifications.js'
import { Switch } from '../../../../plugins/mastodon/parameters.js'
import type { Context } from '../../../../plugins/operations/context.js'
import { operation } from '../../../../plugins/operations/operation.js'
import { holderOf, subscribe } from '../../me/push/_subscribing.js'

// prettier-ignore
const ALERTS = ['mention', 'status', 'reblog', 'follow', 'follow_request', 'favourite', 'poll', 'update', 'admin.sign_up', 'admin.report']
const NO_ALERTS = Object.fromEntries(ALERTS.map((name) => [name, false]))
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

async function findOwn(context: Context): Promise<Subscription & { app: AppSubscription }> {
  const own = await findSubscription(context.db, holderOf(context))
  return found('Subscription not found', own?.app ? { ...own, app: own.app } : undefined)
}

const show = (
  { server }: Context,
  { id, endpoint, policy, app }: Subscription,
): Static<typeof Shown> => ({
  id,
  endpoint,
  standard: !!app?.isStandard,
  alerts: { ...NO_ALERTS, ...app?.alerts },
  policy,
  server_key: server.push.publicKey,
})

async function save(
  context: Context,
  {
    subscription: { standard = false, ...address },
    data,
    policy = data?.policy ?? 'all',
  }: Static<typeof NewSubscription>,
): Promise<Static<typeof Shown>> {
  const { caller, member, origins, server } = context
  const alerts = { ...data?.alerts } as AppSubscription['alerts']
  const sealedToken = server.push.sealToken(caller.kind === 'bearer' ? caller.token : '')
  const saved = await subscribe(context, address, {
    kinds: kindsOf(ALERTS.filter((name) => alerts[name])),
    policy,
    hide_text: !isGranted(member, 'read:notifications'),
    app: {
      isStandard: standard,
      alerts,
      sealedToken,
      origins: { api: origins.api, site: origins.site },
    },
  })
  return show(context, saved)
}

// An app that only reads may subscribe too.
const terms = { access: 'member', grant: 'push', readOnly: true, reply: Shown } as const

export const getAppPush = operation({
  ...terms,
  method: 'GET',
  summary: 'This token’s push subscription',
  run: async (context) => show(context, await findOwn(context)),
})

export const startAppPush = operation({
  ...terms,
  method: 'POST',
  summary: 'Subscribe, in place of any earlier one',
  body: NewSubscription,
  run: save,
})

export const changeAppPush = operation({
  ...terms,
  method: 'PUT',
  summary: 'Replace its alerts, or its policy',
  body: Data,
  async run(context, changes) {
    const { endpoint, keys, policy, app } = await findOwn(context)
    const data = { alerts: app.alerts, policy, ...changes.data }
    return save(context, {
      ...changes,
      data,
      subscription: { endpoint, keys, standard: app.isStandard },
    })
  },
})

export const stopAppPush = operation({
  ...terms,
  method: 'DELETE',
  summary: 'Unsubscribe',
  reply: Done,
  run: (context) => removeSubscription(context.db, holderOf(context)).then(() => ({})),
})
