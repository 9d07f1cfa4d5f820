import { addPeople } from '../../../plugins/http/people.js'
import type { Routes } from '../../../plugins/http/routing.js'

const routes: Routes = async (app) => {
  addPeople(app, '/mutes', { summary: 'The members one has muted', list: 'muted' })
}

export default routes
