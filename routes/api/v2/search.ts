import { Type } from 'typebox'
import { asJson } from '../../../plugins/http/chirps/entry-cache.js'
import { Accounts, Statuses, Tag } from '../../../plugins/mastodon/entities.js'
import { statusesAsJson } from '../../../plugins/mastodon/statuses.js'
import { httpOperation } from '../../../plugins/operations/operation.js'
import { chirpSearch } from '../search.js'
import { Search, searchAccounts, searchStatuses, searchTags } from '../v1/_searching.js'

export const searchEverything = httpOperation({
  method: 'GET',
  summary: 'Find accounts, statuses and tags',
  access: 'anyone',
  grant: 'read:search',
  sharesLimitsWith: chirpSearch,
  query: Search,
  reply: Type.Object({ accounts: Accounts, statuses: Statuses, hashtags: Type.Array(Tag) }),
  async serve(request, reply) {
    const { query } = request
    const wants = (type: string): boolean => !!query.q?.trim() && (query.type ?? type) === type
    const accounts = JSON.stringify(wants('accounts') ? await searchAccounts(request, query) : [])
    const statuses = await statusesAsJson(
      request,
      wants('statuses') ? await searchStatuses(request, query) : [],
    )
    const hashtags = JSON.stringify(wants('hashtags') ? await searchTags(request, query) : [])
    return asJson<never>(
      reply,
      `{"accounts":${accounts},"statuses":${String(statuses)},"hashtags":${hashtags}}`,
    )
  },
})
