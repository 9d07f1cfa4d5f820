import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { Poll } from '../../../client/index.js'
import { whenLoaded } from '../../shared/dialog.js'
import { ActionButton } from '../../shared/form.js'
import { formatMoment } from '../../shared/time.js'
import { formatNumber, t } from '../../shared/words.js'
import { api } from '../session.js'
import { answerChirp } from './answering.js'

export function PollBox({ id, poll }: { id: number; poll: Poll }): VNode {
  const { options, voters, multiple, closes_at, closed, choices, show_voters } = poll
  // Held until it is sent. Otherwise the box shows what the server has.
  const [picked, setPicked] = useState<number[]>()
  const shown = (!closed && picked) || choices
  const time = formatMoment(closes_at)
  const pick = (at: number) =>
    setPicked(
      !multiple ? [at] : options.flatMap((_, it) => (shown.includes(it) !== (it === at) ? it : [])),
    )

  const showVoters = () => whenLoaded(import('./who.js'), (it) => it.showVoters(id))
  async function send(isWithdrawal?: true) {
    await answerChirp(() => (isWithdrawal ? api.chirps.unvote(id) : api.chirps.vote(id, shown)))
    setPicked(undefined)
  }
  return (
    <form class="poll stack tight" onSubmit={(event) => event.preventDefault()}>
      {show_voters && !closed && (
        <p class="soft">
          {t('This poll is not secret. Everyone who can see it can see your name and your choice.')}
        </p>
      )}
      {options.map(({ text, votes }, at) => (
        <label key={text} class="check" style={{ '--share': `${(100 * votes) / (voters || 1)}%` }}>
          <input
            type={multiple ? 'checkbox' : 'radio'}
            name="choice"
            checked={shown.includes(at)}
            disabled={closed}
            onChange={() => pick(at)}
          />
          <bdi class="grow">{text}</bdi> <b aria-hidden="true">{formatNumber(votes)}</b>
          <span class="unseen">
            {t('{count, plural, one {# vote} other {# votes}}', { count: votes })}
          </span>
        </label>
      ))}
      <div class="row">
        <span class="grow soft">
          {t('{count, plural, one {# voter} other {# voters}}', { count: voters })} ·{' '}
          {closed ? t('poll|Closed {time}', { time }) : t('poll|Closes {time}', { time })}
        </span>
        {show_voters && voters > 0 && (
          <button class="textual" type="button" onClick={showVoters}>
            {t('Who voted')}
          </button>
        )}
        {!closed && choices.length > 0 && (
          <ActionButton class="textual" stale={[]} action={() => send(true)}>
            {t('Withdraw vote')}
          </ActionButton>
        )}
        {shown.length > 0 && shown.join() !== choices.join() && (
          <ActionButton class="primary" stale={[]} action={() => send()}>
            {choices.length > 0 ? t('Change vote') : t('verb|Vote')}
          </ActionButton>
        )}
      </div>
    </form>
  )
}
