import { IdParams } from '../../../../../model/common.js'
import { Vote } from '../../../../../model/polls.js'
import { found } from '../../../../../plugins/http/errors/http-error.js'
import { Poll } from '../../../../../plugins/mastodon/entities.js'
import { toPoll } from '../../../../../plugins/mastodon/statuses.js'
import { operation } from '../../../../../plugins/operations/operation.js'
import { vote } from '../../../chirps/_id/vote.js'

export const voteForApps = operation({
  method: 'POST',
  summary: 'Vote, or change one’s vote',
  access: 'member',
  grant: 'write:statuses',
  params: IdParams,
  body: Vote,
  reply: Poll,
  run: async (context, input) =>
    found('Poll not found', toPoll(await context.call(vote, input), true) ?? undefined),
})
