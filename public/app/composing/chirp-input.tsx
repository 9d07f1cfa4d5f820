import type { ComponentProps, VNode } from 'preact'
import { useEffect, useId, useLayoutEffect, useRef, useState } from 'preact/hooks'
import { chirpLength } from '../../../model/chirp-text.js'
import { splitCode } from '../../../model/code-spans.js'
import { Avatar } from '../../shared/bird.js'
import { t } from '../../shared/words.js'
import { api } from '../session.js'
import { site } from '../site.js'
import type { Person } from '../store/store.js'

interface Completion {
  text: string
  detail: string
  member?: Person
}

const SHOWN = 6
const NEARLY_FULL = 50
const PAUSE_MS = 120
/** Until the member picks a suggestion, Enter is only Enter. */
const NONE = -1

/** The @handle, #tag or :emoji that `text` ends with, outside code. It takes two letters to tell the last from `:D`. */
function lastMarkedWord(text: string): string | undefined {
  // Code that is still being typed has no closing backtick yet.
  const prose = splitCode(text).at(-1) ?? ''
  if (/`[^\n]*$|```/.test(prose)) return undefined
  return /(?<![\p{L}\p{N}_/@#:])(?:[@#][\p{L}\p{M}\p{N}_]{0,40}|:[\w+][\w+-]{1,40}:?)$/u.exec(
    prose,
  )?.[0]
}

async function complete(word: string, signal: AbortSignal): Promise<Completion[]> {
  if (word.startsWith(':')) {
    const found = (await import('./emoji.js')).findEmoji(word.slice(1).toLowerCase())
    return found.map(([name, text]) => ({ text, detail: `:${name}:` }))
  }
  const [q, options] = [word.slice(1), { signal, attempts: 1 }]
  if (word.startsWith('#')) {
    return (await api.chirps.tags(q, options)).map(({ tag }) => ({ text: tag, detail: '' }))
  }
  const { items } = await api.users.list({ q, limit: 30 }, options)
  const rank = ({ handle, following }: (typeof items)[number]) =>
    handle.toLowerCase() === q.toLowerCase() ? 0 : following ? 1 : 2
  return items
    .filter((person) => !person.blocked)
    .sort((a, b) => rank(a) - rank(b))
    .map((member) => ({ text: `@${member.handle}`, detail: member.display_name, member }))
}

/** Only those found for this very word, so that Enter never takes a stale one. */
function useCompletions(word: string | undefined): Completion[] {
  const [found, setFound] = useState({ word, completions: [] as Completion[] })
  useEffect(() => {
    if (!word) return
    const asking = new AbortController()
    const ask = () =>
      complete(word, asking.signal).then(
        (completions) => setFound({ word, completions }),
        () => undefined,
      )
    const timer = setTimeout(() => void ask(), PAUSE_MS)
    return () => {
      clearTimeout(timer)
      asking.abort()
    }
  }, [word])
  const isComplete = found.completions.every(({ text }) => text === word)
  return found.word === word && !isComplete ? found.completions.slice(0, SHOWN) : []
}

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
  const [chosen, setChosen] = useState(NONE)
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
    const current = completions[key === 'Enter' ? chosen : Math.max(chosen, 0)]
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
    else if (key === 'ArrowUp') setChosen((chosen > 0 ? chosen : completions.length) - 1)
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
        aria-activedescendant={isOpen && chosen !== NONE ? `${listId}-${chosen}` : undefined}
        onInput={({ currentTarget: box }) => {
          onWrite(box.value)
          setWord(lastMarkedWord(box.value.slice(0, box.selectionEnd)))
          setChosen(NONE)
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
          aria-label={t('Suggestions')}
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
    <span
      id={id}
      class={`grow soft count ${left < 0 ? 'over' : left > NEARLY_FULL ? 'ample' : ''}`}
    >
      {left < 0
        ? t('characters|{count, plural, other {# too many}}', { count: -left })
        : t('characters|{count, plural, other {# left}}', { count: left })}
    </span>
  )
}
