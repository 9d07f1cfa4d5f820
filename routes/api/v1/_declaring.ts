// What the operations of Mastodon's API have in common.
import type { FastifyRequest } from 'fastify'
import { Type, type TObject, type TProperties, type TSchema } from 'typebox'
import { IdParams, type Range } from '../../../model/common.js'
import type { Grant } from '../../../model/scopes.js'
import { asJson } from '../../../plugins/http/chirps/entry-cache.js'
import { found } from '../../../plugins/http/errors/http-error.js'
import { showAccounts, showRelationships } from '../../../plugins/mastodon/accounts.js'
import {
  Accounts,
  Done,
  Relationship,
  Status,
  Statuses,
} from '../../../plugins/mastodon/entities.js'
import { findStatus, showStatus, statusesAsJson } from '../../../plugins/mastodon/statuses.js'
import type { Context } from '../../../plugins/operations/context.js'
import {
  httpOperation,
  inputOf,
  operation,
  type Input,
  type Operation,
  type Served,
  type Terms,
  type Toggle,
} from '../../../plugins/operations/operation.js'
import { page, PageQuery } from './_paging.js'

/** Open even on a members-only site. */
export const WAY_IN = { access: 'anyone', grant: 'none', public: true } as const

type Entries = { id: number }[]

interface ListTerms<Params extends TObject | undefined, Query extends TObject> extends Omit<
  Terms<Params, Query>,
  'method' | 'body' | 'reply'
> {
  /** Gives the ids of what is on the page. */
  run: (
    context: Context,
    input: Input<Params, Query, undefined> & { range: Range },
  ) => Promise<Entries>
}

const listOf =
  (
    reply: TSchema,
    usualLimit: number,
    show: (request: FastifyRequest, entries: Entries) => Promise<string | Buffer>,
  ) =>
  <Params extends TObject | undefined = undefined, Query extends TObject = typeof PageQuery>({
    run,
    ...declared
  }: ListTerms<Params, Query>): Served => {
    const terms: Terms = { method: 'GET', query: PageQuery, reply, ...declared }
    return httpOperation({
      ...terms,
      async serve(request, answer) {
        const load = (range: Range) =>
          run(request, Object.assign(inputOf(request, terms), { range }))
        return asJson(answer, await show(request, await page(answer, usualLimit, load)))
      },
    })
  }

export const accountList = listOf(Accounts, 40, (request, entries) =>
  showAccounts(request, entries).then(JSON.stringify),
)
export const statusList = listOf(Statuses, 20, statusesAsJson)

type OwnList = Operation<{ id: number; range: Range }, Entries>

/** The terms of a list that is one of Chirpy's own, with the same parameters and callers. */
export const sameAs = (
  own: OwnList,
  summary: string,
  grant: Grant,
): ListTerms<typeof IdParams, typeof PageQuery> => ({
  summary,
  grant,
  access: own.access,
  params: own.params as typeof IdParams,
  run: (context, input) => context.call(own, input),
})

/** Those who did something to a status, or to the one that a boost shows. */
export const accountsOfStatus = (own: OwnList, summary: string): Served =>
  accountList({
    ...sameAs(own, summary, 'read:accounts'),
    run: async (context, { id, range }) =>
      context.call(own, { id: (await findStatus(context, id)).id, range }),
  })

/** A member's write, whose answer is an empty object. */
export const action = <Params extends TObject | undefined = undefined>(
  terms: Pick<Terms<Params>, 'method' | 'summary' | 'grant' | 'params'>,
  run: (context: Context, input: Input<Params, undefined, undefined>) => Promise<unknown>,
): Served =>
  operation({
    ...terms,
    access: 'member',
    reply: Done,
    run: (context, input) => run(context, input).then(() => ({})),
  })

interface ToggleTerms {
  summary: string
  grant: Grant
  /** The parameters that turning it on takes, and a check of them. */
  options?: TProperties
  check?: (options: Record<string, unknown>) => void
}

/** `/name` and `/unname`. */
function toggling(
  { summary, grant, options, check }: ToggleTerms,
  reply: TSchema,
  set: (context: Context, id: number, isOn: boolean) => Promise<object>,
): Served[] {
  return [true, false].map((isOn) =>
    operation({
      method: 'POST',
      summary: isOn ? summary : `Undo: ${summary.toLowerCase()}`,
      undoes: !isOn,
      access: 'member',
      grant,
      params: IdParams,
      body: isOn && options ? Type.Object(options) : undefined,
      reply,
      run(context, { id, ...given }) {
        if (isOn) check?.(given)
        return set(context, id, isOn)
      },
    }),
  )
}

/** `shownId` gives the id of the status to answer with, if that may not be the chirp's. */
export const statusToggle = (
  [on, off]: Toggle,
  terms: ToggleTerms,
  shownId?: (context: Context, chirpId: number) => Promise<number | undefined>,
): Served[] =>
  toggling(terms, Status, async (context, statusId, isOn) => {
    const { id } = await findStatus(context, statusId)
    await context.call(isOn ? on : off, { id })
    return showStatus(context, (await shownId?.(context, id)) ?? id)
  })

export const accountToggle = ([on, off]: Toggle, terms: ToggleTerms): Served[] =>
  toggling(terms, Relationship, async (context, id, isOn) => {
    await context.call(isOn ? on : off, { id })
    return found('Account not found', (await showRelationships(context, [id]))[0])
  })
