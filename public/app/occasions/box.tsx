import type { VNode } from 'preact'
import type { NewRsvp, Occasion } from '../../../client/index.js'
import { OCCASION } from '../../../model/bounds.js'
import { ask, tell } from '../../shared/dialog.js'
import { Choice, Field } from '../../shared/fields.js'
import { ActionButton, useChoices } from '../../shared/form.js'
import { navigate } from '../../shared/history.js'
import { List, pageListing } from '../../shared/listing.js'
import { saveFile } from '../../shared/save-file.js'
import { formatNumber, t } from '../../shared/words.js'
import { answerChirp } from '../chirps/answering.js'
import { chirpPath, profilePath } from '../paths.js'
import { nameOf } from '../people/name.js'
import { api, memberId } from '../session.js'
import { chirpOf } from '../store/store.js'
import { formatSpan, fromInput } from './times.js'

const ANSWERS = {
  going: t('event answer|Going'),
  maybe: t('Maybe'),
  no: t('event answer|Not going'),
}
const GUESTS = Object.fromEntries(
  Array.from({ length: OCCASION.guests + 1 }, (_, count) => [count, formatNumber(count)]),
)

export function OccasionBox({ id, event }: { id: number; event: Occasion }): VNode {
  const { title, starts_at, ends_at, place, capacity, going, waiting, maybe, rsvp } = event
  const isOver = Date.parse(ends_at ?? starts_at) <= Date.now()
  const isOwn = chirpOf(id)?.author_id === memberId.value
  const send = (given: NewRsvp) => answerChirp(() => api.events.answer(id, given))
  const setting = useChoices(
    { guests: rsvp?.guests ?? 0 },
    async ({ guests }) => rsvp && send({ answer: rsvp.answer, guests }),
  )

  async function choose(answer: NewRsvp['answer']) {
    if (answer !== rsvp?.answer) return send({ answer, guests: rsvp?.guests })
    await api.events.withdraw(id)
  }
  const downloading = (kind: 'ics' | 'csv', label: string) => (
    <ActionButton class="textual" stale={[]} action={() => download(id, kind)}>
      {label}
    </ActionButton>
  )
  const counts = [
    capacity
      ? t('{count, plural, other {# of {capacity, number} going}}', { count: going, capacity })
      : t('{count, plural, other {# going}}', { count: going }),
    waiting > 0 && t('people|{count, plural, other {# waiting}}', { count: waiting }),
    maybe > 0 && t('people|{count, plural, other {# maybe}}', { count: maybe }),
  ]
  return (
    <form class="occasion stack tight" onSubmit={(it) => it.preventDefault()}>
      <div>
        <b dir="auto">{title}</b>
        <p>
          <time dateTime={starts_at}>{formatSpan(event)}</time>
        </p>
        {place && <p dir="auto">{place}</p>}
        <p class="soft">{counts.filter(Boolean).join(' · ')}</p>
      </div>
      {isOver ? (
        <p class="soft">{t('This event is over.')}</p>
      ) : (
        <div class="row">
          {(['going', 'maybe', 'no'] as const).map((answer) => (
            <ActionButton
              key={answer}
              class={answer === rsvp?.answer ? 'primary' : undefined}
              aria-pressed={answer === rsvp?.answer}
              stale={[`chirp:${id}`]}
              action={() => choose(answer)}
            >
              {ANSWERS[answer]}
            </ActionButton>
          ))}
          {rsvp && rsvp.answer !== 'no' && (
            <Choice {...setting('guests')} label={t('Guests')} options={GUESTS} />
          )}
        </div>
      )}
      {!isOver && rsvp?.answer === 'going' && (
        <p role="status">
          {rsvp.waiting
            ? t('You are on the waiting list. You will be told if you get a place.')
            : t('You have a place.')}
        </p>
      )}
      <div class="row links">
        <button type="button" class="textual" onClick={() => tell(title, <Answers id={id} />)}>
          {t('Who is coming')}
        </button>
        {downloading('ics', t('Add to calendar'))}
        {isOwn && downloading('csv', t('Download the list'))}
        {isOwn && (
          <button type="button" class="textual" onClick={() => askToCopy(id)}>
            {t('Copy to another date')}
          </button>
        )}
      </div>
    </form>
  )
}

/** A plain link could not carry the access token. */
async function download(id: number, kind: 'ics' | 'csv') {
  const text = await (kind === 'ics' ? api.events.ics(id) : api.events.csv(id))
  // Reading the reply took off the mark by which Excel knows UTF-8.
  const file =
    kind === 'ics' ? new Blob([text], { type: 'text/calendar' }) : new Blob(['\ufeff', text])
  saveFile(file, `event-${id}.${kind}`)
}

function askToCopy(id: number) {
  ask({
    title: t('Copy to another date'),
    submit: t('Post the copy'),
    content: (
      <Field
        name="starts_at"
        label={t('event|Starts')}
        hint={t('The copy has the same text and readers, and no answers yet.')}
        type="datetime-local"
        required
      />
    ),
    async action({ text }) {
      navigate(chirpPath((await api.events.copy(id, fromInput(text('starts_at')))).id))
    },
  })
}

function Answers({ id }: { id: number }) {
  const listing = pageListing(`rsvps ${id}`, {
    load: (query, reading) => api.events.answers(id, query, reading),
    topics: [`chirp:${id}`, 'people'],
  })
  return (
    <List of={listing} class="rows" empty={<p>{t('Nobody has answered yet.')}</p>}>
      {({ user, answer, guests, waiting }) => (
        <li key={user.id}>
          <a class="grow" href={profilePath(user.handle)}>
            <bdi>{nameOf(user)}</bdi>
          </a>
          {guests > 0 && (
            <span class="soft">
              {t('{count, plural, one {# guest} other {# guests}}', { count: guests })}
            </span>
          )}
          <span>{waiting ? t('event answer|Waiting') : ANSWERS[answer]}</span>
        </li>
      )}
    </List>
  )
}
