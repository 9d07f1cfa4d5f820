import { createOperatorClient } from '../../client/index.js'
import { patiently } from '../shared/notices.js'

/** The browser adds the name and password that it asked for when the page loaded. */
export const operator = createOperatorClient(patiently)
