import { addPeople } from '../../../../plugins/http/people/lists.js'
import type { Routes } from '../../../../plugins/http/routing/index.js'

const routes: Routes = async (app) => {
  addPeople(app, '/reposts', {
    summary: 'Who has reposted a chirp',
    list: 'reposters',
    of: 'Chirp',
  })
}

export default routes
