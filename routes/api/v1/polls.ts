import { IdParams } from '../../../model/common.js'
import { found } from '../../../plugins/http/errors/http-error.js'
import { Poll } from '../../../plugins/mastodon/entities.js'
import { toPoll } from '../../../plugins/mastodon/statuses.js'
import { operation } from '../../../plugins/operations/operation.js'
import { getChirp } from '../chirps.js'

export const getPoll = operation({
  method: 'GET',
  summary: 'A poll, whose id is its status’s',
  access: 'anyone',
  grant: 'read:statuses',
  params: IdParams,
  reply: Poll,
  run: async (context, input) =>
    found(
      'Poll not found',
      toPoll(await context.call(getChirp, input), !!context.viewer.id) ?? undefined,
    ),
})
