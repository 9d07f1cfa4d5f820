import guards from '../auth/guards.js'
import auth from '../auth/index.js'
import tokenCheck from '../auth/token-check.js'
import site from '../features/site/site.js'
import cors from '../http/security/cors.js'
import crossOrigin from '../http/security/cross-origin.js'
import deadlines from '../runtime/deadlines.js'
import requestDb from '../runtime/request-db.js'
import shutdown from '../runtime/shutdown.js'
import admission from './admission.js'
import rules from './rules.js'
import storedRules from './stored-rules.js'
import workloads from './workloads.js'

/** Who is calling, and whether to serve them. Refusing comes early, because it has to be cheap. */
export const policy = [
  cors,
  site,
  auth,
  workloads,
  crossOrigin,
  deadlines,
  requestDb,
  tokenCheck,
  rules,
  storedRules,
  shutdown,
  guards,
  admission,
]

/** As much of it as needs no database. */
export const staticPolicy = [workloads, deadlines, rules, shutdown]
