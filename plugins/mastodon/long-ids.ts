import { unlessUnwritable } from '../../db/connection/faults.js'
import { hasAllowedApp, lengthenIds } from '../../db/queries/chirps/long-ids.js'
import { plugin } from '../runtime/plugin.js'

declare module 'fastify' {
  interface FastifyInstance {
    /** Makes new ids safe for apps. Not under --debug, whose clients expect them to count from 1. */
    lengthenIds(): Promise<void>
  }
}

export default plugin('long-ids', ['database'], async (app) => {
  const { config, database } = app
  app.decorate('lengthenIds', async () => {
    if (!config.debug) await lengthenIds(database.db).catch(unlessUnwritable)
  })
  if (config.siteUrl || (await hasAllowedApp(database.db))) await app.lengthenIds()
})
