import type { FastifyInstance } from 'fastify'
import type { Db } from '../../db/connection/handle.js'
import type { Viewer } from '../../model/viewer.js'
import type { Access, Caller } from '../auth/caller.js'
import type { Member } from '../auth/members.js'
import type { Origins } from '../http/requests/origins.js'
import type { Upload } from '../pictures/index.js'
import type { WorkloadChoice } from '../shedding/shedder.js'

/** What a limit rule can count apart from a route. */
// prettier-ignore
export const LIMITED_EVENTS = [
  'event:signup', 'event:reset-asked', 'event:code-tried', 'event:mail-asked',
  'event:login-failed', 'event:operator-login-failed', 'event:conversation-started', 'event:hook-posted',
] as const
export type LimitedEvent = (typeof LIMITED_EVENTS)[number]

/** A rule can name an MCP tool too. */
// prettier-ignore
export const TOOL_NAMES = [
  'read_timeline', 'read_thread', 'read_notifications', 'read_group', 'read_conversation',
  'list_groups', 'list_conversations', 'list_events', 'search_chirps', 'post_chirp',
] as const

/** The limits on events, as they apply to whoever is calling. A refusal is thrown. Each `subject` counts apart. */
export interface Allowance {
  /** Refuses if there have been too many. */
  check(event: LimitedEvent, subject?: string): Promise<void>
  count(event: LimitedEvent, subject?: string): Promise<void>
  /** Counts one, or refuses, in a single step. */
  spend(event: LimitedEvent, subject?: string): Promise<void>
}

/** What decides who may call an operation, and how often. */
export interface Policy {
  method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE'
  /** From its file's path. */
  url: string
  access: Access
  workload: WorkloadChoice
  /** Lets a read-only API token in, though the method is not GET. */
  readOnly?: boolean
  /** Holds it to another operation's limit rules as well as its own. */
  sharesLimitsWith?: Policy
}

export interface Callable<Input, Result> extends Policy {
  run(context: Context, input: Input): Result | Promise<Result>
}

/** What an operation knows of its call, whichever way that came in. */
export interface Context {
  readonly server: FastifyInstance
  readonly db: Db
  readonly viewer: Viewer
  /** Set if the operation's access needs a member. */
  readonly member: Member
  readonly caller: Caller
  readonly allowance: Allowance
  readonly origins: Origins
  readonly userAgent: string
  /** Set if the caller has named one of ours, which a script does not. */
  readonly browserLanguage: string | undefined
  /** Set if the operation takes one. */
  readonly upload: Upload
  readonly deadline: { readonly signal: AbortSignal }
  isOwnHost(host: string): boolean
  /** Runs another operation, once the caller has met its access, its limits and its gate. */
  call<Input, Result>(operation: Callable<Input, Result>, input: NoInfer<Input>): Promise<Result>
  /** The same checks, for work that does what that operation does in a way of its own. */
  callAs<Result>(operation: Policy, work: () => Result | Promise<Result>): Promise<Result>
}

/** The same call, with its queries in a transaction. */
export const inTransaction = <Call extends Context>(context: Call, db: Db): Call =>
  Object.create(context, { db: { value: db } }) as Call
