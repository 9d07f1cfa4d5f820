import metrics from '../metrics/index.js'
import idle from '../runtime/idle.js'
import unreadBodies from '../runtime/unread-bodies.js'
import warnings from '../runtime/warnings.js'
import errors from './errors/index.js'
import addresses from './requests/addresses.js'
import logging from './requests/logging.js'
import validation from './requests/validation.js'
import scopes from './routing/scopes.js'
import securityHeaders from './security/headers.js'

/** What every request meets first, in either role. */
export default [
  warnings,
  idle,
  scopes,
  metrics,
  errors,
  validation,
  securityHeaders,
  logging,
  addresses,
  unreadBodies,
]
