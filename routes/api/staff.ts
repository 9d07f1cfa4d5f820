import { Type } from 'typebox'
import { listStaff } from '../../db/queries/people/directory.js'
import { StaffMember } from '../../model/users.js'
import type { Routes } from '../../plugins/http/routing/index.js'

export default (async (app) => {
  app.get('/staff', {
    config: { access: 'anyone', workload: 'database' },
    schema: {
      summary: 'Who runs and moderates the site',
      response: { 200: Type.Array(StaffMember) },
    },
    handler: ({ db, viewer }) => listStaff(db, viewer),
  })
}) satisfies Routes
