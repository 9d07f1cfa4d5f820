import type { Db } from '../../db/connection/handle.js'
import { logEvent } from '../../db/queries/events.js'
import { lockedTransaction } from '../../db/queries/locks.js'
import { addLogEntry } from '../../db/queries/moderation/log.js'
import {
  addHook,
  countHooks,
  listHooks,
  mayAddHook,
  removeHook,
} from '../../db/queries/site/hooks.js'
import { MAX_HOOKS } from '../../model/bounds.js'
import { IdParams, justOne } from '../../model/common.js'
import { handleFromName } from '../../model/handles.js'
import { CreatedHook, Hook, HooksQuery, NewHook } from '../../model/hooks.js'
import { asMember, type Viewer } from '../../model/viewer.js'
import { phrase, type Phrase } from '../../model/words.js'
import { digest, randomPassword, randomToken } from '../../plugins/auth/secrets.js'
import { conflict, denied, found, tooMany } from '../../plugins/http/errors/http-error.js'
import type { Context } from '../../plugins/operations/context.js'
import { requiredLine } from '../../plugins/operations/input.js'
import { list, operation } from '../../plugins/operations/operation.js'
import { requireRole } from './groups/_rules.js'
import { requireOwner } from './me/_ownership.js'

/** `work` is given the member as they stand once nothing can change that. What it does to the site's own hooks is logged. */
function asManager<Result extends Hook>(
  { db, member }: Context,
  { text }: Phrase,
  work: (tx: Db, manager: Viewer) => Promise<Result>,
): Promise<Result> {
  return lockedTransaction(db, async (tx) => {
    const { id, handle, is_moderator } = await requireOwner(tx, member)
    const hook = await work(tx, is_moderator ? { kind: 'moderator', id } : asMember(id))
    await logEvent(tx, { kind: 'hook', audience_id: hook.group_id })
    if (!hook.group_id) await addLogEntry(tx, handle, { text, values: { name: hook.name } })
    return hook
  })
}

/** The handles to try for its bot. Their ending keeps it from taking, or passing for, a person's. */
function handlesFor(name: string, isInGroup: boolean): string[] {
  const stem =
    handleFromName(name)
      .slice(0, 18)
      .replace(/_?bot$/, '') || 'hook'
  // A group's has one that cannot be guessed, since anyone can find out whether a handle is taken.
  const endings = [...(isInGroup ? [] : ['', '2', '3']), `_${randomPassword().slice(0, 7)}`]
  return endings.map((it) => `${stem}${it}_bot`)
}

export const managedHooks = list({
  summary: 'The webhooks that one may manage',
  access: 'owner',
  query: HooksQuery,
  item: Hook,
  sort: 'desc',
  run: ({ db, viewer }, { range, group_id }) => listHooks(db, viewer, range, { groupId: group_id }),
})

export const createHook = operation({
  method: 'POST',
  summary: 'Make a webhook',
  access: 'owner',
  body: NewHook,
  status: 201,
  reply: CreatedHook,
  noStore: true,
  run(context, { name: given, group_id }) {
    const name = requiredLine(phrase('name cannot be blank'), given)
    const [secret, { api }] = [randomToken(), context.origins]
    return asManager(context, phrase('{actor} made the webhook “{name}”'), async (tx, manager) => {
      if (group_id) await requireRole(tx, manager, group_id)
      if (!(await mayAddHook(tx, manager, group_id)))
        throw denied('Only a moderator, or the owner of a group, can make a webhook')
      if ((await countHooks(tx, group_id)) >= MAX_HOOKS)
        throw tooMany(
          'There can be {max, plural, one {# webhook} other {# webhooks}} here. Revoke one first',
          MAX_HOOKS,
        )
      const fields = { group_id, creator_id: manager.id, secret_hash: digest(secret) }
      const hook = await addHook(tx, name, handlesFor(name, !!group_id), fields)
      if (!hook) throw conflict('Its handle is taken. Try another name', 'handle_taken')
      return { ...hook, url: `${api}/api/hooks/${hook.id}/slack/${secret}` }
    })
  },
})

export const revokeHook = operation({
  method: 'DELETE',
  summary: 'Revoke a webhook. What it has posted stays',
  access: 'owner',
  params: IdParams,
  run: (context, { id }) =>
    asManager(context, phrase('{actor} revoked the webhook “{name}”'), async (tx, manager) => {
      const hook = found('Webhook not found', (await listHooks(tx, manager, justOne(id)))[0])
      await removeHook(tx, id)
      return hook
    }),
})
