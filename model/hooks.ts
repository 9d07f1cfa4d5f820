import { Type, type Static } from 'typebox'
import { MAX_DISPLAY_NAME_LENGTH } from './bounds.js'
import {
  Bound,
  Id,
  Integer,
  OptionalId,
  OptionalTimestamp,
  pageFields,
  Text,
  TextUpTo,
  Timestamp,
} from './common.js'

export const NewHook = Type.Object({
  name: TextUpTo(MAX_DISPLAY_NAME_LENGTH),
  group_id: Type.Optional(Id),
})
export type NewHook = Static<typeof NewHook>

export const Hook = Type.Object({
  id: Id,
  name: Type.String(),
  group_id: OptionalId,
  bot_id: Integer('The account that it posts as'),
  creator_id: OptionalId,
  created_at: Timestamp,
  last_used_at: OptionalTimestamp,
  stopped: Type.Unsafe<'suspended' | 'maker_left' | null>({
    type: ['string', 'null'],
    enum: ['suspended', 'maker_left', null],
    description:
      'Why it refuses messages: it or its maker is suspended, or its maker has left the group or the site',
  }),
})
export type Hook = Static<typeof Hook>

export const CreatedHook = Type.Object({
  ...Hook.properties,
  url: Text('A secret, which is shown this once'),
})
export type CreatedHook = Static<typeof CreatedHook>

export const HooksQuery = Type.Object({
  group_id: Bound('Only this group’s, or with 0 the whole site’s'),
  ...pageFields,
})
export type HooksQuery = Static<typeof HooksQuery>
