import type { ComponentChildren, VNode } from 'preact'
import type { Topic } from '../../../client/index.js'
import { List, pageListing } from '../../shared/listing.js'
import { keepListed } from '../store/chirp-lists.js'
import { ListedCard } from './chirp-card.js'
import type { FeedSource } from './feed.js'

interface Props {
  topic: Topic
  load: FeedSource['load']
  children: ComponentChildren
}

/** Chirps in the server's own order, which is not that of their ids. `children` show if there are none. */
export function OrderedList({ topic, load, children }: Props): VNode {
  const listing = pageListing(topic, { load, keep: keepListed, topics: [topic], isWhole: true })
  return (
    <List of={listing} class="stack chirps" empty={children}>
      {(entry) => (
        <li key={entry.id} data-place={entry.id}>
          <ListedCard {...entry} />
        </li>
      )}
    </List>
  )
}
