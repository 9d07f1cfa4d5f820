import { Type, type Static } from 'typebox'
import { MAX_ALT_TEXT_LENGTH, MAX_TITLE_LENGTH, MAX_URL_LENGTH } from './bounds.js'
import { Flag, Id, TextUpTo } from './common.js'

export const NewImage = Type.Object({
  title: TextUpTo(MAX_TITLE_LENGTH),
  alt_text: TextUpTo(MAX_ALT_TEXT_LENGTH),
  url: TextUpTo(MAX_URL_LENGTH, 'An http or https address'),
})
export type NewImage = Static<typeof NewImage>

export const Image = Type.Object({
  id: Id,
  title: Type.String(),
  alt_text: Type.String(),
  url: Type.String(),
  hidden: Flag('In the console, true if its poster is'),
  mine: Flag('In a list, true if the caller posted it'),
})
export type Image = Static<typeof Image>
