import { Type } from 'typebox'
import type { Routes } from '../../../../../plugins/http/routing/index.js'
import { addRelationship, cannot, Switch } from '../../../../../plugins/mastodon/routes.js'

const routes: Routes = async (app) => {
  addRelationship(app, 'mute', {
    summary: 'Mute an account',
    options: { notifications: Switch, duration: Type.Optional(Type.Integer()) },
    check({ notifications, duration }) {
      if (notifications === false) throw cannot('On this site a mute always covers notifications')
      if (duration) throw cannot('On this site a mute lasts until it is undone')
    },
  })
}

export default routes
