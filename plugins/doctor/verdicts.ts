import type { Check } from '../../model/settings.js'

export type Verdict = Omit<Check, 'name'>

const withRemedy =
  (status: Check['status']) =>
  (finding: string, remedy: string): Verdict => ({ status, finding, remedy })

export const ok = (finding: string): Verdict => ({ status: 'ok', finding })
export const off = withRemedy('off')
export const warning = withRemedy('warning')
export const fault = withRemedy('fault')
