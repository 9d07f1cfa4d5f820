import emojiRegex from 'emoji-regex'

export const HEART = '\u2764\uFE0F'

/** Unicode's list, from a package because Node's own changes with its version. */
const ONE_EMOJI = new RegExp(`^(?:${emojiRegex().source})$`)
const VARIATION_SELECTOR = /[\uFE0E\uFE0F]/g
/** Drawn as plain text unless a selector or a skin tone follows. Unicode has added none since 2018. */
const NEEDS_SELECTOR = /(?!\p{Emoji_Presentation})\p{Emoji}(?!\p{Emoji_Modifier})/gu

/** The emoji with just the variation selectors that it should have. Undefined unless the text is one emoji. */
export function toEmoji(text: string): string | undefined {
  const emoji = text.replace(VARIATION_SELECTOR, '').replace(NEEDS_SELECTOR, '$&\uFE0F')
  return ONE_EMOJI.test(emoji) ? emoji : undefined
}
