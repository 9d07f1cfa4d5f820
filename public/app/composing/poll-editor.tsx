import type { VNode } from 'preact'
import type { NewPoll } from '../../../client/index.js'
import { MAX_OPTION_LENGTH, MAX_POLL_OPTIONS, POLL_SECONDS } from '../../../model/bounds.js'
import { Check, Choice } from '../../shared/fields.js'
import { locale, t } from '../../shared/words.js'
import type { Draft } from './draft.js'

const inUnit = (count: number, unit: string) =>
  count.toLocaleString(locale, { style: 'unit', unit, unitDisplay: 'long' })

/** By their seconds. */
const LENGTHS = {
  300: inUnit(5, 'minute'),
  3600: inUnit(1, 'hour'),
  21_600: inUnit(6, 'hour'),
  86_400: inUnit(1, 'day'),
  259_200: inUnit(3, 'day'),
  604_800: inUnit(1, 'week'),
  2_592_000: inUnit(1, 'month'),
}

/** There is always one more box than has been filled, and those left empty are dropped. */
export function PollEditor({ draft, poll }: { draft: Draft; poll: NewPoll }): VNode {
  const change = (changes: Partial<NewPoll>) => draft.change({ poll: { ...poll, ...changes } })
  const count = Math.min(Math.max(2, poll.options.findLastIndex(Boolean) + 2), MAX_POLL_OPTIONS)
  const options = Array.from({ length: count }, (_, at) => poll.options[at] ?? '')
  const { original } = draft.content
  return (
    <div class="stack tight">
      {options.map((text, at) => (
        <input
          key={at}
          name="option"
          aria-label={t('Option {position, number}', { position: at + 1 })}
          placeholder={t('Option {position, number}', { position: at + 1 })}
          dir="auto"
          maxLength={MAX_OPTION_LENGTH}
          value={text}
          onInput={({ currentTarget: { value } }) => change({ options: options.with(at, value) })}
        />
      ))}
      <div class="row settings">
        {!original?.poll && (
          <Choice
            name="expires_in"
            label={t('Poll length')}
            options={LENGTHS}
            value={poll.expires_in ?? POLL_SECONDS.usual}
            onChoose={(expires_in) => change({ expires_in })}
          />
        )}
        <Check
          label={t('Allow several choices')}
          isOn={poll.multiple}
          onToggle={(multiple) => change({ multiple })}
        />
        {!original && (
          <Check
            label={t('Show who voted')}
            isOn={poll.show_voters}
            onToggle={(show_voters) => change({ show_voters })}
          />
        )}
        <button type="button" class="quiet" onClick={() => draft.change({ poll: undefined })}>
          {t('Remove the poll')}
        </button>
      </div>
    </div>
  )
}
