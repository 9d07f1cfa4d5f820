import type { VNode } from 'preact'
import { Section } from '../../shared/page.js'
import { frameQuery } from '../../shared/kept-queries.js'
import { formatMoment } from '../../shared/time.js'
import { t } from '../../shared/words.js'
import { chirpPath } from '../paths.js'
import { api } from '../session.js'
import { chirpOf, keepChirp } from '../store/store.js'

/** The next few events, beside the page. */
export function Coming(): VNode | null {
  const { data = [] } = frameQuery(
    'coming events',
    async (reading) =>
      (await api.events.list({ limit: 3 }, reading)).items.map((it) => keepChirp(it, reading)),
    ['events'],
  )
  if (data.length === 0) return null
  return (
    <Section title={t('Next events')}>
      {data.map((id) => {
        const { event, warning } = chirpOf(id) ?? {}
        return (
          event && (
            <div key={id}>
              <a href={chirpPath(id)}>
                <bdi>{warning ?? event.title}</bdi>
              </a>
              <p class="soft">{formatMoment(event.starts_at)}</p>
            </div>
          )
        )
      })}
      <a href="/app/events">{t('All events')}</a>
    </Section>
  )
}
