import { addPeople } from '../../../plugins/http/people/lists.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

const routes: Routes = async (app) => {
  addPeople(app, '/blocks', { summary: 'The members one has blocked', list: 'blocked' })
}

export default routes
