import { addPeople } from '../../../plugins/http/people/lists.js'
import type { Routes } from '../../../plugins/http/routing/index.js'

const routes: Routes = async (app) => {
  addPeople(app, '/mutes', { summary: 'The members one has muted', list: 'muted' })
}

export default routes
