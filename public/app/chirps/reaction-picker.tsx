import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { closeDialog, whenLoaded } from '../../shared/dialog.js'
import { ActionButton } from '../../shared/form.js'
import { t } from '../../shared/words.js'
import { chirpOf } from '../store/store.js'
import { setReaction } from './answering.js'
import './picker.css'

const COMMON = ['👍', '❤️', '😂', '🎉', '🙏', '👏', '😮', '😢', '🤔', '👀', '🔥', '✅']
const MAX_FOUND = 24
/** A keyboard can type what has no name here, such as a skin tone. The server checks that it is one emoji. */
const TYPED_EMOJI = /\p{Extended_Pictographic}|\p{Regional_Indicator}|\u20E3/u

export function Picker({ id }: { id: number }): VNode {
  const [shown, setShown] = useState(COMMON)
  const { liked = false, reactions = [] } = chirpOf(id) ?? {}
  const isOn = (emoji: string) =>
    emoji === '❤️' ? liked : reactions.some((it) => it.mine && it.emoji === emoji)

  const search = (box: HTMLInputElement) =>
    whenLoaded(import('../composing/emoji.js'), ({ findEmoji }) => {
      const text = box.value.trim().toLowerCase()
      if (!text) return setShown(COMMON)
      if (TYPED_EMOJI.test(text)) return setShown([box.value.trim()])
      // Some names join their words, and others put an underscore between them.
      const found = ['_', ''].flatMap((gap) =>
        findEmoji(text.replace(/^:/, '').replace(/\s+/g, gap)),
      )
      setShown([...new Set(found.map(([, emoji]) => emoji))].slice(0, MAX_FOUND))
    })

  return (
    <div class="stack tight picker">
      <div class="row">
        {shown.map((emoji) => (
          <ActionButton
            key={emoji}
            class="quiet"
            aria-pressed={isOn(emoji)}
            stale={[]}
            action={() => (closeDialog(), setReaction(id, emoji, !isOn(emoji)))}
          >
            {emoji}
          </ActionButton>
        ))}
      </div>
      {shown.length === 0 && <p role="status">{t('No emoji has that name.')}</p>}
      <input
        type="search"
        aria-label={t('Search by name, or type an emoji')}
        placeholder={t('Search by name')}
        onInput={({ currentTarget }) => search(currentTarget)}
      />
    </div>
  )
}
