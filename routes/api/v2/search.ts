import { Type } from 'typebox'
import type { Routes } from '../../../plugins/http/routing/index.js'
import { Accounts, Statuses, Tag } from '../../../plugins/mastodon/entities.js'
import { forAnyone } from '../../../plugins/mastodon/routes.js'
import {
  Search,
  searchAccounts,
  searchStatuses,
  searchTags,
} from '../../../plugins/mastodon/search.js'

export default (async (app) => {
  app.get('/search', {
    config: forAnyone('read:search', 'GET /api/search'),
    schema: {
      summary: 'Find accounts, statuses and tags',
      querystring: Search,
      response: {
        200: Type.Object({ accounts: Accounts, statuses: Statuses, hashtags: Type.Array(Tag) }),
      },
    },
    handler: async (request) => {
      const { query } = request
      const wants = (type: string): boolean => !!query.q?.trim() && (query.type ?? type) === type
      return {
        accounts: wants('accounts') ? await searchAccounts(request, query) : [],
        statuses: wants('statuses') ? await searchStatuses(request, query) : [],
        hashtags: wants('hashtags') ? await searchTags(request, query) : [],
      }
    },
  })
}) satisfies Routes
