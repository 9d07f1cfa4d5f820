import type { VNode } from 'preact'
import { useLocation } from 'preact-iso'
import { Avatar } from '../../shared/bird.js'
import { DeleteButton } from '../../shared/delete-button.js'
import { KeptPictures } from '../../shared/evidence.js'
import { ActionButton } from '../../shared/form.js'
import { List, useListing } from '../../shared/listing.js'
import { toast } from '../../shared/notices.js'
import { Empty, Page } from '../../shared/page.js'
import { Picture } from '../../shared/picture.js'
import { SearchBox } from '../../shared/search-box.js'
import { Tabs } from '../../shared/shell.js'
import { Thumbnails } from '../../shared/thumbnails.js'
import { Ago } from '../../shared/time.js'
import { operator } from '../api.js'

const TABS = [
  { href: '/admin/content', label: 'All chirps' },
  { href: '/admin/content?images', label: 'Images' },
]

export function ContentPage(): VNode {
  const { url, query } = useLocation()
  return (
    <Page title="Content" width="wide">
      <Tabs label="Kind" tabs={TABS} />
      {'images' in query ? (
        <Images />
      ) : (
        <>
          <SearchBox label="Words, #tags or @mentions" />
          <Chirps key={url} q={query.q} authorId={Number(query.author) || undefined} />
        </>
      )}
    </Page>
  )
}

function Chirps({ q, authorId }: { q?: string; authorId?: number }) {
  const chirps = useListing(() => operator.chirps.list({ q, author_id: authorId }))
  return (
    <List of={chirps} empty={<Empty title="No chirps">There is nothing here to remove.</Empty>}>
      {({ id, author_id, author, body, media, hidden, created_at }) => (
        <li key={id}>
          <Avatar id={author_id} url={author.avatar_url} size={36} />
          <div class="grow">
            <p class="soft">
              <a href={`/admin/members?q=${author.handle}`}>@{author.handle}</a> ·{' '}
              <Ago at={created_at} /> · id {id} {hidden && <span class="badge amber">Hidden</span>}
            </p>
            <p class="prose">{body}</p>
            {hidden ? (
              <KeptPictures media={media} staff={operator.moderation} />
            ) : (
              <Thumbnails media={media} />
            )}
          </div>
          {!hidden && (
            <ActionButton
              class="quiet"
              action={() =>
                operator.moderation.announce(id).then(() => toast('It is pinned for everyone.'))
              }
            >
              Announce
            </ActionButton>
          )}
          <DeleteButton
            noun="chirp"
            excerpt={body}
            remove={() => operator.chirps.delete(id)}
            onDeleted={() => chirps.remove(id)}
          />
        </li>
      )}
    </List>
  )
}

function Images() {
  const images = useListing(() => operator.images.list({ sort: 'desc', limit: 24 }))
  const empty = <Empty title="No images">What members add to the gallery is listed here.</Empty>
  return (
    <List of={images} class="pictures" empty={empty}>
      {(image) => (
        <Picture key={image.id} image={image}>
          {image.hidden && <span class="badge amber">Hidden</span>}
          <DeleteButton
            noun="image"
            excerpt={image.title}
            remove={() => operator.images.delete(image.id)}
            onDeleted={() => images.remove(image.id)}
          />
        </Picture>
      )}
    </List>
  )
}
