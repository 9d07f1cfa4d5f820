import { Document } from '../../../../plugins/mastodon/entities.js'
import { operation } from '../../../../plugins/operations/operation.js'
import { WAY_IN } from '../_declaring.js'
import { aboutHtml } from '../_instance.js'

export const extendedDescription = operation({
  ...WAY_IN,
  method: 'GET',
  summary: 'This site’s description and rules, as HTML',
  reply: Document('Mastodon’s ExtendedDescription'),
  run: (context) => ({ updated_at: null, content: aboutHtml(context) }),
})
