import type { Db } from '../../db/connection/handle.js'
import type { Member } from '../auth/members.js'
import type { Action, LimitedEvent } from './actions.js'

/** Limits and gates, as they apply to whoever is acting. A refusal is thrown. */
export interface Admission {
  /** Runs `work` under the limit rules and the gate of `action`. */
  run<Result>(action: Action, work: () => Promise<Result>): Promise<Result>
  /** Refuses if there have been too many of `event`. Each `subject` counts apart. */
  check(event: LimitedEvent, subject?: string): Promise<void>
  count(event: LimitedEvent, subject?: string): Promise<void>
  /** Counts one, or refuses, in a single step. */
  spend(event: LimitedEvent, subject?: string): Promise<void>
}

/** What a feature needs of whichever way an action came in. */
export interface Context {
  readonly db: Db
  readonly admission: Admission
}

export interface AuthorContext extends MemberContext {
  isOwnHost(host: string): boolean
}

export interface MemberContext extends Context {
  readonly member: Member
}
