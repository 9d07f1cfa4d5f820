import { signal } from '@preact/signals'
import type { VNode } from 'preact'
import { address } from '../../shared/history.js'
import { Section } from '../../shared/page.js'
import { frameQuery } from '../../shared/query.js'
import { SearchBox } from '../../shared/search-box.js'
import { TagLinks } from '../chirps/rich-text.js'
import { Suggestions } from '../people/people.js'
import { api, memberId } from '../session.js'

const room = matchMedia('(width >= 78rem)')
const hasRoom = signal(room.matches)
room.onchange = () => (hasRoom.value = room.matches)

/** These need the width, or have the same things in them. */
const WITHOUT = ['/app/gallery', '/app/search', '/app/people', '/app/authorize']

/** Search, tags and people, beside the page on a wide screen. A narrow one loads none of it. */
export function Side(): VNode | null {
  if (!hasRoom.value || WITHOUT.includes(address.value.path)) return null
  const tags = frameQuery('top tags', (reading) => api.chirps.tags('', reading), ['rankings']).data
  return (
    <div class="side stack">
      <SearchBox label="Search this site" page="/app/search" />
      {tags && tags.length > 0 && (
        <Section title="Tags in use">
          <TagLinks tags={tags} />
        </Section>
      )}
      {memberId.value && <Suggestions />}
    </div>
  )
}
