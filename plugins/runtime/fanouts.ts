import { takeFanoutStep } from '../../db/queries/notifications/fanouts.js'
import { paced } from './paced.js'
import { plugin } from './plugin.js'

/** Works through the fan-outs that any replica has begun. It rests for as long as each step took, which leaves the lock to others. */
export default plugin('fanouts', ['database'], async (app) => {
  const { db, changes } = app.database
  let isServing = false
  let isOldestsTurn = false
  let step: Promise<boolean> | undefined
  const look = paced(
    async () => {
      const began = performance.now()
      // By turns, so that a small crowd never waits for a large one, and a flood of new chirps starves no old one.
      isOldestsTurn = !isOldestsTurn
      if (isServing && (await (step = takeFanoutStep(db, isOldestsTurn)))) look()
      return performance.now() - began
    },
    (error) => app.logFailure(error),
  )
  changes.on('fanouts', look)
  app.addHook('onListen', async () => {
    isServing = true
    look()
  })
  app.addHook('preClose', async () => {
    isServing = false
    // Another replica need not wait for its backstop to go on.
    if (await step?.catch(() => false)) await db.announce('fanouts').catch(app.logFailure)
  })
})
