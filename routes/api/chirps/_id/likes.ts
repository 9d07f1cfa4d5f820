import { addPeople } from '../../../../plugins/http/people/lists.js'
import type { Routes } from '../../../../plugins/http/routing/index.js'

const routes: Routes = async (app) => {
  addPeople(app, '/likes', { summary: 'Who likes a chirp', list: 'likers', of: 'Chirp' })
}

export default routes
