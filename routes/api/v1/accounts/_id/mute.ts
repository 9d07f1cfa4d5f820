import { Type } from 'typebox'
import { cannot, relationshipRoutes, Switch } from '../../../../../plugins/mastodon/routes.js'

export default relationshipRoutes('mute', {
  summary: 'Mute an account',
  options: { notifications: Switch, duration: Type.Optional(Type.Integer()) },
  check({ notifications, duration }) {
    if (notifications === false) throw cannot('On this site a mute always covers notifications')
    if (duration) throw cannot('On this site a mute lasts until it is undone')
  },
})
