import fastifyPlugin from 'fastify-plugin'
import { unlessUnwritable } from '../../db/connection/faults.js'
import { hasAllowedApp, lengthenIds } from '../../db/queries/chirps/long-ids.js'

declare module 'fastify' {
  interface FastifyInstance {
    /** Makes new ids safe for apps. Not under --debug, whose clients expect them to count from 1. */
    lengthenIds(): Promise<void>
  }
}

export default fastifyPlugin(
  async (app) => {
    const { config, database } = app
    app.decorate('lengthenIds', async () => {
      if (!config.debug) await lengthenIds(database.db).catch(unlessUnwritable)
    })
    if (config.siteUrl || (await hasAllowedApp(database.db))) await app.lengthenIds()
  },
  { name: 'long-ids', dependencies: ['database'] },
)
