import { Type, type Static, type TObject, type TProperties, type TSchema } from 'typebox'

// Each of these takes the words that the API's reference shows beside the field.
export const Text = (description: string) => Type.String({ description })
export const Integer = (description: string) => Type.Integer({ description })
export const YesOrNo = (description: string) => Type.Boolean({ description })
export const Flag = (description: string) => Type.Optional(YesOrNo(description))
export const ListOf = <Item extends TSchema>(item: Item, description: string) =>
  Type.Array(item, { description })
export const OneOf = <const Choices extends string[]>(choices: [...Choices], description: string) =>
  Type.Enum(choices, { description })
export const Described = <Fields extends TProperties>(description: string, fields: Fields) =>
  Type.Object(fields, { description })
export const TextUpTo = (maxLength: number, description?: string) =>
  Type.String({ maxLength, ...(description && { description }) })
export const Between = (minimum: number, maximum: number, description?: string) =>
  Type.Integer({ minimum, maximum, ...(description && { description }) })
export const Bound = (description: string) =>
  Type.Optional(Between(0, Number.MAX_SAFE_INTEGER, description))

/** An object in which any field may be left out. */
export const Optionals = <Fields extends TProperties>(fields: Fields) =>
  Type.Partial(Type.Object(fields))

export const Id = Between(1, Number.MAX_SAFE_INTEGER)
export const IdParams = Type.Object({ id: Id })
export const Timestamp = Type.String({ format: 'date-time' })
export const NoContent = Type.Unsafe<unknown>(Type.Null({ description: 'Done' }))
export const Count = Type.Object({ count: Type.Integer() })
export const Accepted = Described('It will be done shortly', {})

/** The `type: [x, 'null']` form serializes without the validation that a union costs. */
export const OptionalId = Type.Unsafe<number | null>({ type: ['integer', 'null'] })
export const OptionalText = Type.Unsafe<string | null>({ type: ['string', 'null'] })
export const OptionalTimestamp = Type.Unsafe<string | null>({
  type: ['string', 'null'],
  format: 'date-time',
})

export const orNull = <Schema extends TObject>(schema: Schema, description?: string) =>
  Type.Unsafe<Static<Schema> | null>({
    ...schema,
    type: ['object', 'null'],
    ...(description && { description }),
  })

export const ErrorBody = Described('Any refusal or failure', {
  error: Text('A sentence for a person'),
  code: Text('A stable name for a program'),
  rule: Type.Optional(Text('On a 429, the rule that refused')),
})
export type ErrorBody = Static<typeof ErrorBody>

export const DEFAULT_PAGE_SIZE = 50
const MAX_PAGE_SIZE = 200

export const pageFields = {
  limit: Type.Optional(Between(1, MAX_PAGE_SIZE)),
  sort: Type.Optional(OneOf(['asc', 'desc'], 'The order of ids')),
  since_id: Bound('Only ids above this'),
  max_id: Bound('Only ids below this'),
}
export const PageQuery = Type.Object(pageFields)
export type PageQuery = Static<typeof PageQuery>

/** A `PageQuery` with every default filled in. Both bounds are exclusive. */
export interface Range {
  limit: number
  sort: 'asc' | 'desc'
  sinceId: number
  maxId: number
}

export function toRange(query: PageQuery, defaultSort: Range['sort']): Range {
  return {
    limit: query.limit ?? DEFAULT_PAGE_SIZE,
    sort: query.sort ?? defaultSort,
    sinceId: query.since_id ?? 0,
    maxId: query.max_id ?? Number.MAX_SAFE_INTEGER,
  }
}

/** What is left of `range` once everything up to `lastId` has been read. */
export function rangeAfter(range: Range, lastId: number): Range {
  return range.sort === 'asc' ? { ...range, sinceId: lastId } : { ...range, maxId: lastId }
}

/** For finding one thing by way of its list. */
export const justOne = (id: number): Range => toRange({ since_id: id - 1, max_id: id + 1 }, 'asc')
