import { goLive } from '../../../db/queries/site/live.js'
import { phrase } from '../../../model/words.js'
import { operation } from '../../../plugins/operations/operation.js'
import { logged } from './_log.js'

export const makeLive = operation({
  method: 'POST',
  summary: 'Make this restored copy the site: it sends mail and pushes, and takes over the backups',
  access: 'operator',
  run: (context) =>
    logged(context, (tx, log) =>
      goLive(tx).then(() => log(phrase('{actor} made this copy the site'))),
    ),
})
