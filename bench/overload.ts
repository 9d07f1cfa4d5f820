import { connectionFloods, hotChirp } from './overload/connections.js'
import { bursts, loginFlood, steadyLogins } from './overload/logins.js'
import { criteria, slowedDatabase, wholeListFlood } from './overload/reads.js'
import { runParts } from './rig.js'

await runParts({
  logins: loginFlood,
  steady: steadyLogins,
  bursts,
  connections: connectionFloods,
  hot: hotChirp,
  database: slowedDatabase,
  lists: wholeListFlood,
  criteria,
})
