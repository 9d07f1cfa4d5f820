import { addPeople } from '../../../../plugins/http/people/lists.js'
import type { Routes } from '../../../../plugins/http/routing/index.js'

const routes: Routes = async (app) => {
  addPeople(app, '/following', { summary: 'Whom a member follows', list: 'following', of: 'User' })
}

export default routes
