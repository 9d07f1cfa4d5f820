import { ECDH } from 'node:crypto'
import { useApiToken } from '../../../../db/queries/accounts/api-tokens.js'
import { lockAccount } from '../../../../db/queries/accounts/users.js'
import * as store from '../../../../db/queries/notifications/subscriptions.js'
import type {
  Choices,
  Holder,
  Subscription,
} from '../../../../db/queries/notifications/subscriptions.js'
import type { PushAddress } from '../../../../model/push.js'
import { clockIn } from '../../../../model/quiet-hours.js'
import { phrase } from '../../../../model/words.js'
import { digest } from '../../../../plugins/auth/secrets.js'
import { invalid, invalidToken } from '../../../../plugins/http/errors/http-error.js'
import type { Context } from '../../../../plugins/operations/context.js'
import { requireOwner } from '../_ownership.js'

const DEFAULT_KINDS: Subscription['kinds'] = [
  'message',
  'mention',
  'reply',
  'post',
  'announcement',
  'poll',
]

export function holderOf({ member, caller }: Context): Holder {
  if (member.session) return { session_id: member.session.sessionId }
  return { token_hash: digest(caller.kind === 'bearer' ? caller.token : '') }
}

function checkKeys({ p256dh, auth }: PushAddress['keys']): PushAddress['keys'] {
  // A form that was not escaped has spaces for its plus signs.
  const decode = (key: string): Buffer => Buffer.from(key.replaceAll(' ', '+'), 'base64')
  const secret = decode(auth)
  if (secret.length !== 16) throw invalid('auth must be 16 bytes, in base64')
  try {
    const point = ECDH.convertKey(decode(p256dh), 'prime256v1', undefined, 'base64url')
    if (point.length === 87) return { p256dh: String(point), auth: secret.toString('base64url') }
  } catch {
    // It is refused below, as is the point at infinity.
  }
  throw invalid('p256dh must be a P-256 public key, in base64')
}

/** Makes or changes the subscription of the session or token that asks. */
export async function subscribe(
  context: Context,
  { endpoint, keys }: PushAddress,
  { kinds, ...choices }: Choices,
): Promise<Subscription> {
  const url = URL.parse(endpoint)
  const refusal = url
    ? context.server.outbound.refusal(url, true)?.words
    : phrase('That is not a web address')
  if (!url || refusal)
    throw invalid(phrase('endpoint is refused. {cause}', { cause: refusal }), 'endpoint_refused')
  if (choices.quiet_hours && !clockIn(choices.quiet_hours.time_zone))
    throw invalid('time_zone must be a name such as Europe/Paris')
  const address = { endpoint, service: url.origin, keys: checkKeys(keys) }
  const { db, member } = context
  const holder = holderOf(context)
  return db.transaction(async (tx) => {
    if ('session_id' in holder) await requireOwner(tx, member)
    else if (!(await lockAccount(tx, member.id)) || !(await useApiToken(tx, holder.token_hash)))
      throw invalidToken
    const chosen = kinds ?? (await store.findSubscription(tx, holder))?.kinds ?? DEFAULT_KINDS
    const changes = { ...address, ...choices, kinds: [...new Set(chosen)] }
    return store.saveSubscription(tx, { ...holder, user_id: member.id }, changes)
  })
}
