import { keptSignal } from '../../shared/storage.js'

/** Whether this device takes keyboard shortcuts. */
export const hasKeys = keptSignal('chirpy.keys', true)
