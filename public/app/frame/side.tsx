import type { VNode } from 'preact'
import { address } from '../../shared/history.js'
import { mediaSignal } from '../../shared/media.js'
import { Section } from '../../shared/page.js'
import { frameQuery } from '../../shared/kept-queries.js'
import { SearchBox } from '../../shared/search-box.js'
import { t } from '../../shared/words.js'
import { TagLinks } from '../chirps/rich-text.js'
import { Coming } from '../occasions/coming.js'
import { Suggestions } from '../people/suggestions.js'
import { api, memberId } from '../session.js'

export const hasSide = mediaSignal('(width >= 78rem)')

/** These need the width, have the same things in them, or have a side of their own. */
const WITHOUT = /^\/app\/(gallery|search|people|authorize|messages|groups\/)/

/** Search, events, tags and people, beside the page on a wide screen. A narrow one loads none of it. */
export function Side(): VNode | null {
  if (!hasSide.value || WITHOUT.test(address.value.path)) return null
  const tags = frameQuery('top tags', (reading) => api.chirps.tags('', reading), ['rankings'], {
    absorb: (_, change) => change.tags,
  }).data
  return (
    <div class="side stack">
      <SearchBox label={t('Search this site')} page="/app/search" />
      {address.value.path !== '/app/events' && <Coming />}
      {tags && tags.length > 0 && (
        <Section title={t('Tags in use')}>
          <TagLinks tags={tags} />
        </Section>
      )}
      {memberId.value && <Suggestions />}
    </div>
  )
}
