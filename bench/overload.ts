import { connectionFloods, hotChirp, tlsFloods } from './overload/connections.js'
import { bursts, loginFlood, steadyLogins } from './overload/logins.js'
import { criteria, slowedDatabase, wholeListFlood } from './overload/reads.js'
import { runParts } from './rig.js'

await runParts({
  logins: loginFlood,
  steady: steadyLogins,
  bursts,
  connections: connectionFloods,
  tls: tlsFloods,
  hot: hotChirp,
  database: slowedDatabase,
  lists: wholeListFlood,
  criteria,
})
