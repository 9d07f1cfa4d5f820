import { addPeople } from '../../../../plugins/http/people.js'
import type { Routes } from '../../../../plugins/http/routing.js'

const routes: Routes = async (app) => {
  addPeople(app, '/following', { summary: 'Whom a member follows', list: 'following', of: 'User' })
}

export default routes
