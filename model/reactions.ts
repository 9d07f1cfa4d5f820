import { Type, type Static } from 'typebox'
import { Id, YesOrNo } from './common.js'

export const Reaction = Type.Object({
  emoji: Type.String(),
  count: Type.Integer(),
  mine: YesOrNo('Whether the caller is among them'),
})
export type Reaction = Static<typeof Reaction>

/** What is the same for every reader. */
export type ReactionCount = Omit<Reaction, 'mine'>

export const ReactionParams = Type.Object({
  id: Id,
  emoji: Type.String({ description: 'Any one emoji. The red heart is the like', examples: ['👍'] }),
})
