import { lazy } from '../../shared/lazy.js'

/** Only members are shown any, so a first visit does without their code. */
export const Suggestions = lazy(async () => (await import('./people.js')).Suggestions)
