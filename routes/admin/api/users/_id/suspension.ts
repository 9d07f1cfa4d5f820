import { setSuspended } from '../../../../../db/queries/users.js'
import { found } from '../../../../../plugins/http/http-error.js'
import type { Routes } from '../../../../../plugins/http/routing.js'
import { addToggle } from '../../../../../plugins/http/toggle.js'

const routes: Routes = async (app) => {
  addToggle(
    app,
    '/suspension',
    { summaries: ['Suspend a member', 'Restore a member'], access: 'operator' },
    async ({ db }, id, on) => found('User', await setSuspended(db, id, on)),
  )
}

export default routes
