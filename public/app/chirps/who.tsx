// Who is behind a chirp's reactions or its poll's votes, one emoji or option at a time.
import type { ComponentProps } from 'preact'
import { useState } from 'preact/hooks'
import type { Chirp } from '../../../model/chirps.js'
import { tell } from '../../shared/dialog.js'
import { formatNumber, t } from '../../shared/words.js'
import { People } from '../people/people.js'
import { api } from '../session.js'
import { chirpOf } from '../store/store.js'

interface Part {
  label: string
  count: number
  load: ComponentProps<typeof People>['load']
}

const reactorsOf = ({ id, reactions = [] }: Chirp): Part[] =>
  reactions.map(({ emoji, count }) => ({
    label: emoji,
    count,
    load: (query, reading) => api.chirps.reactions(id, emoji, query, reading),
  }))

const votersOf = ({ id, poll }: Chirp): Part[] =>
  (poll?.options ?? []).map(({ text, votes }, choice) => ({
    label: text,
    count: votes,
    load: (query, reading) => api.chirps.votes(id, { ...query, choice }, reading),
  }))

export const showReactors = (id: number): void =>
  tell(t('Who reacted'), <Who id={id} name="reactors" partsOf={reactorsOf} />)

export const showVoters = (id: number): void =>
  tell(t('Who voted'), <Who id={id} name="voters" partsOf={votersOf} />)

function Who({ id, name, partsOf }: { id: number; name: string; partsOf: typeof votersOf }) {
  const chirp = chirpOf(id)
  const parts = chirp ? partsOf(chirp) : []
  const [chosen, choose] = useState<string>()
  const shown = parts.find((it) => it.label === chosen) ?? parts.find((it) => it.count > 0)
  if (!shown) return <p>{t('There is nobody now.')}</p>
  return (
    <>
      <div class="row reactions">
        {parts.map(({ label, count }) => (
          <button key={label} aria-pressed={label === shown.label} onClick={() => choose(label)}>
            <bdi>{label}</bdi> {formatNumber(count)}
          </button>
        ))}
      </div>
      <People
        name={`${name} of ${id} for ${shown.label}`}
        load={shown.load}
        topics={[`marks:${id}`, `chirp:${id}`]}
        class="rows"
        empty={t('There is nobody now.')}
      />
    </>
  )
}
