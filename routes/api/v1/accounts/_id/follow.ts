import { Type } from 'typebox'
import { cannot, relationshipRoutes, Switch } from '../../../../../plugins/mastodon/routes.js'

export default relationshipRoutes('follow', {
  summary: 'Follow an account',
  options: { reblogs: Switch, notify: Switch, languages: Type.Optional(Type.Array(Type.String())) },
  check({ reblogs, notify, languages }) {
    if (reblogs === false) throw cannot('This site cannot leave out one account’s boosts')
    if (notify) throw cannot('This site cannot notify you of each post by an account')
    if ((languages as string[] | undefined)?.length)
      throw cannot('This site cannot pick posts by language')
  },
})
