import { HttpError } from '../../../plugins/http/errors/http-error.js'
import type { Routes } from '../../../plugins/http/routing/index.js'
import { Bucket } from '../../../plugins/limits/algorithms/bucket.js'
import { quotaOf } from '../../../plugins/limits/quota.js'

const QUOTA = quotaOf({
  name: 'probe',
  match: 'GET /api/probe/limited',
  per: 'everyone',
  algorithm: 'token-bucket',
  limit: 100,
  window_seconds: 1,
  burst: 30,
})
const empty = new HttpError(503, 'overloaded', 'This probe’s bucket is empty. Try again shortly.')

export default (async (app) => {
  if (!app.config.probes) return

  const bucket = new Bucket()
  app.get('/limited', {
    // No rule or shedding applies to this workload, so every refusal is the bucket's.
    config: { access: 'anyone', workload: 'health' },
    schema: { summary: 'Answer 503 beyond 100 requests a second, with a burst of 30' },
    handler: (_, reply) => {
      if (bucket.used(QUOTA, performance.now()) >= QUOTA.capacity) return empty.send(reply)
      bucket.charge(QUOTA)
      return 'OK\n'
    },
  })
}) satisfies Routes
