import { Type } from 'typebox'
import { listVersions } from '../../../../db/queries/chirps/editing.js'
import { Version } from '../../../../model/chirps.js'
import { IdParams } from '../../../../model/common.js'
import { found } from '../../../../plugins/http/errors/http-error.js'
import { operation } from '../../../../plugins/operations/operation.js'

export const chirpHistory = operation({
  method: 'GET',
  summary: 'Each text that a chirp has had, oldest first',
  access: 'anyone',
  params: IdParams,
  reply: Type.Array(Version),
  etag: true,
  async run({ db, viewer }, { id }) {
    const versions = await listVersions(db, viewer, id)
    return found('Chirp not found', versions.length > 0 && versions)
  },
})
