import { bursts, loginFlood } from './overload/logins.js'
import { criteria, slowedDatabase, wholeListFlood } from './overload/reads.js'
import { runParts } from './rig.js'

await runParts({
  logins: loginFlood,
  bursts,
  database: slowedDatabase,
  lists: wholeListFlood,
  criteria,
})
