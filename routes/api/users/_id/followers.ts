import { addPeople } from '../../../../plugins/http/people/lists.js'
import type { Routes } from '../../../../plugins/http/routing/index.js'

const routes: Routes = async (app) => {
  addPeople(app, '/followers', { summary: 'Who follows a member', list: 'followers', of: 'User' })
}

export default routes
