import type { ComponentProps, VNode } from 'preact'
import { useId, useLayoutEffect, useRef, useState } from 'preact/hooks'
import { chirpLength } from '../../../model/chirp-text.js'
import { Avatar } from '../../shared/bird.js'
import { site } from '../site.js'
import { lastMarkedWord, useCompletions, type Completion } from './completions.js'

type InputProps = ComponentProps<'textarea'> & {
  value: string
  focused?: boolean
  /** As a messenger does, where there is a Shift key to make a new line with. */
  sendsOnEnter?: boolean
  onWrite: (text: string) => void
}

/** A text box that completes @handles, #tags and :emoji. Ctrl-Enter sends its form. */
export function ChirpInput({ focused, sendsOnEnter, onWrite, ...textarea }: InputProps): VNode {
  const input = useRef<HTMLTextAreaElement>(null)
  const listId = useId()
  const [word, setWord] = useState<string>()
  const [chosen, setChosen] = useState(0)
  const completions = useCompletions(word)
  useLayoutEffect(() => {
    if (!focused) return
    input.current?.focus()
    // Focusing shows only the caret, and may leave the buttons under a phone's tabs.
    input.current?.form?.scrollIntoView({ block: 'nearest' })
  }, [focused])

  function take({ text }: Completion) {
    const box = input.current
    if (!box || !word) return
    box.setRangeText(`${text} `, box.selectionEnd - word.length, box.selectionEnd, 'end')
    onWrite(box.value)
    setWord(undefined)
  }

  function onKeyDown(event: KeyboardEvent) {
    const { key } = event
    const current = completions[chosen]
    if (event.isComposing) return
    const isPlain =
      sendsOnEnter && !current && !event.shiftKey && !matchMedia('(pointer: coarse)').matches
    if (key === 'Enter' && (event.ctrlKey || event.metaKey || isPlain)) {
      setWord(undefined)
      input.current?.form?.requestSubmit()
    } else if (!current || /^(Arrow(Left|Right)|Home|End)$/.test(key)) {
      return void (/^(Arrow|Home|End)/.test(key) && setWord(undefined))
    } else if (key === 'Enter' || key === 'Tab') take(current)
    else if (key === 'Escape') setWord(undefined)
    else if (key === 'ArrowDown') setChosen((chosen + 1) % completions.length)
    else if (key === 'ArrowUp') setChosen((chosen || completions.length) - 1)
    else return
    event.preventDefault()
  }

  const isOpen = completions.length > 0
  return (
    <div class="completing">
      <textarea
        {...textarea}
        ref={input}
        autofocus={focused}
        dir="auto"
        aria-autocomplete="list"
        aria-controls={isOpen ? listId : undefined}
        aria-activedescendant={isOpen ? `${listId}-${chosen}` : undefined}
        onInput={({ currentTarget: box }) => {
          onWrite(box.value)
          setWord(lastMarkedWord(box.value.slice(0, box.selectionEnd)))
          setChosen(0)
        }}
        onKeyDown={onKeyDown}
        onClick={() => setWord(undefined)}
        // Later, or a button below the list would move away from under the press.
        onBlur={() => setTimeout(() => setWord(undefined), 250)}
      />
      {isOpen && (
        // The box keeps the focus, and a phone its keyboard.
        <ul
          id={listId}
          role="listbox"
          aria-label="Suggestions"
          onMouseDown={(event) => event.preventDefault()}
        >
          {completions.map((it, at) => (
            <li
              key={it.text + it.detail}
              id={`${listId}-${at}`}
              role="option"
              aria-selected={at === chosen}
              onClick={() => take(it)}
            >
              {it.member && <Avatar {...it.member} size={24} />}
              <bdi>{it.text}</bdi> <bdi class="soft">{it.detail}</bdi>
            </li>
          ))}
        </ul>
      )}
    </div>
  )
}

export function Remaining({ text, id }: { text: string; id?: string }): VNode {
  const left = site().max_chirp_length - chirpLength(text)
  return (
    <span id={id} class={left < 0 ? 'grow soft count over' : 'grow soft count'}>
      {left < 0 ? `${-left} too many` : `${left} left`}
    </span>
  )
}
