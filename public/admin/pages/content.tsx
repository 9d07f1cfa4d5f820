import type { VNode } from 'preact'
import { Avatar } from '../../shared/bird.js'
import { DeleteButton } from '../../shared/delete-button.js'
import { KeptPictures } from '../../shared/evidence.js'
import { ActionButton } from '../../shared/form.js'
import { address } from '../../shared/history.js'
import { List, pageListing } from '../../shared/listing.js'
import { toast } from '../../shared/notices.js'
import { Empty, Page } from '../../shared/page.js'
import { Picture } from '../../shared/picture.js'
import { SearchBox } from '../../shared/search-box.js'
import { Tabs } from '../../shared/shell.js'
import { Thumbnails } from '../../shared/thumbnails.js'
import { Ago } from '../../shared/time.js'
import { operator, siteSettings } from '../api.js'

const TABS = [
  { href: '/admin/content', label: 'All chirps' },
  { href: '/admin/content?images', label: 'Images' },
]

export function ContentPage(): VNode {
  const { query } = address.value
  const announcementId = siteSettings().data?.announcement_id
  const announcement = { href: `/admin/content?chirp=${announcementId}`, label: 'Announcement' }
  return (
    <Page title="Content" width="wide">
      <Tabs label="Kind" tabs={announcementId ? [...TABS, announcement] : TABS} />
      {'images' in query ? (
        <Images />
      ) : (
        <>
          <SearchBox label="Words, #tags or @mentions" />
          <Chirps
            q={query.q}
            authorId={Number(query.author) || undefined}
            onlyId={Number(query.chirp)}
          />
        </>
      )}
    </Page>
  )
}

function Chirps({ q, authorId, onlyId }: { q?: string; authorId?: number; onlyId: number }) {
  const only = onlyId > 0 && { since_id: onlyId - 1, max_id: onlyId + 1 }
  const chirps = pageListing('chirps', {
    load: (query, reading) =>
      operator.chirps.list({ ...query, ...only, q, author_id: authorId }, reading),
  })
  const announcementId = siteSettings().data?.announcement_id
  async function toggleAnnouncement(id: number) {
    const isPinned = id === announcementId
    await operator.moderation[isPinned ? 'unannounce' : 'announce'](id)
    toast(isPinned ? 'It is no longer the announcement.' : 'It is pinned for everyone.')
  }
  return (
    <List of={chirps} empty={<Empty title="No chirps">There is nothing here to remove.</Empty>}>
      {({ id, author_id, author, body, warning, media, hidden, created_at }) => (
        <li key={id}>
          <Avatar id={author_id} url={author.avatar_url} size={36} />
          <div class="grow details">
            <p class="soft">
              <a href={`/admin/members?q=${author.handle}`}>@{author.handle}</a> ·{' '}
              <Ago at={created_at} /> · id {id} {hidden && <span class="badge amber">Hidden</span>}
            </p>
            {warning && <p class="prose warning">Warning: {warning}</p>}
            <p class="prose">{body}</p>
            {hidden ? (
              <KeptPictures media={media} staff={operator.moderation} />
            ) : (
              <Thumbnails media={media} />
            )}
          </div>
          {(!hidden || id === announcementId) && (
            <ActionButton class="quiet" action={() => toggleAnnouncement(id)}>
              {id === announcementId ? 'Unpin the announcement' : 'Announce'}
            </ActionButton>
          )}
          <DeleteButton
            noun="chirp"
            excerpt={[warning, body].filter(Boolean).join('\n')}
            remove={() => operator.chirps.delete(id)}
          />
        </li>
      )}
    </List>
  )
}

function Images() {
  const images = pageListing('images', {
    load: (query, reading) => operator.images.list({ ...query, sort: 'desc' }, reading),
  })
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
          />
        </Picture>
      )}
    </List>
  )
}
