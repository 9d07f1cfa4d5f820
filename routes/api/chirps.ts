import type { FastifyRequest } from 'fastify'
import { ENTRY, stampChirpsBy, toEntry } from '../../db/queries/chirps/entries.js'
import { findChirp, listChirps, listChirpsBy } from '../../db/queries/chirps/reading.js'
import { Chirp, ChirpEdit, Chirps, ChirpsQuery, NewChirp, PostHeaders } from '../../model/chirps.js'
import { IdParams, NoContent, type Range } from '../../model/common.js'
import { asJson } from '../../plugins/http/chirps/entry-cache.js'
import { found } from '../../plugins/http/errors/http-error.js'
import { withEtag } from '../../plugins/http/replies/etags.js'
import { download, jsonArray, page } from '../../plugins/http/replies/paging.js'
import type { Routes } from '../../plugins/http/routing/index.js'
import type { WorkloadName } from '../../plugins/shedding/shedder.js'

const listWorkload = ({ query }: FastifyRequest): WorkloadName =>
  (query as ChirpsQuery).limit === undefined ? 'bulk' : 'database'

export default (async (app) => {
  app.post('/chirps', {
    config: { access: 'member', workload: 'database' },
    schema: {
      summary: 'Post a chirp or a reply',
      headers: PostHeaders,
      body: NewChirp,
      response: { 201: Chirp },
    },
    handler: (request) =>
      app.chirps.post(request, request.body, request.headers['idempotency-key']),
  })

  app.get('/chirps', {
    config: { access: 'anyone', workload: listWorkload },
    schema: {
      summary: 'List chirps, oldest first: a page with `limit`, and all of them without',
      querystring: ChirpsQuery,
      response: { 200: Chirps },
    },
    onSend: withEtag,
    handler: async ({ db, query, viewer }, reply) => {
      const { author_id: ownerId, limit, max_id, sort } = query
      const load = (range: Range) =>
        ownerId === undefined
          ? listChirps(db, viewer, range)
          : listChirpsBy(db, viewer, range, ownerId)
      const stringify = (chirps: Chirp[]) => app.pictureAddresses.sign(JSON.stringify(chirps))
      if (limit === undefined) return download(reply, jsonArray(query, load, stringify))
      // Only an author's newest chirps are read often enough to be worth keeping.
      if (ownerId === undefined || sort !== 'desc' || max_id !== undefined)
        return page(reply, 'asc', load)
      const stamps = await page(reply, sort, (range) => stampChirpsBy(db, viewer, range, ownerId))
      const find = (ids: number[]) => ENTRY.find(db, viewer, ids)
      const { body, etag } = await app.entries.whole(stamps, { find, show: toEntry })
      return asJson<Chirp[]>(reply.header('etag', etag), body)
    },
  })

  app.get('/chirps/:id', {
    config: { access: 'anyone', workload: 'database' },
    schema: { summary: 'Get a chirp', params: IdParams, response: { 200: Chirp } },
    onSend: withEtag,
    handler: async ({ db, params, viewer }) =>
      found('Chirp', await findChirp(db, viewer, params.id)),
  })

  app.put('/chirps/:id', {
    config: { access: 'member', workload: 'database' },
    schema: {
      summary: 'Edit one’s chirp',
      params: IdParams,
      body: ChirpEdit,
      response: { 200: Chirp },
    },
    handler: (request) => app.chirps.edit(request, request.params.id, request.body),
  })

  app.delete('/chirps/:id', {
    config: { access: 'member', workload: 'database' },
    schema: { summary: 'Delete a chirp', params: IdParams, response: { 204: NoContent } },
    handler: (request) => app.chirps.remove(request, request.params.id),
  })
}) satisfies Routes
