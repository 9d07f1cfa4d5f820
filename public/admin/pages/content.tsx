import type { VNode } from 'preact'
import type { Chirp } from '../../../client/index.js'
import { summaryOf } from '../../../model/chirp-summary.js'
import { announce, unannounce } from '../../shared/announcing.js'
import { Avatar } from '../../shared/bird.js'
import { DeleteButton } from '../../shared/delete-button.js'
import { ActionButton } from '../../shared/form.js'
import { address } from '../../shared/history.js'
import { List, pageListing } from '../../shared/listing.js'
import { Empty, Page } from '../../shared/page.js'
import { Picture } from '../../shared/picture.js'
import { pageQuery } from '../../shared/kept-queries.js'
import { SearchBox } from '../../shared/search-box.js'
import { Tabs } from '../../shared/shell.js'
import { Thumbnails } from '../../shared/thumbnails.js'
import { Ago } from '../../shared/time.js'
import { t } from '../../shared/words.js'
import { hasMail, operator } from '../api.js'

const TABS = [
  { href: '/admin/content', label: t('All chirps') },
  { href: '/admin/content?images', label: t('Images') },
]

const announcements = () => pageQuery('announcements', operator.announcements)

export function ContentPage(): VNode {
  const { query } = address.value
  const announced = (announcements().data ?? []).map(({ chirp }, at) => ({
    href: `/admin/content?chirp=${chirp.id}`,
    label: at ? t('Announcement {number}', { number: at + 1 }) : t('Announcement'),
  }))
  return (
    <Page title={t('Content')}>
      <Tabs label={t('noun|Kind')} tabs={[...TABS, ...announced]} />
      {'images' in query ? (
        <Images />
      ) : (
        [<SearchBox label={t('Words, #tags or @mentions')} />, <Chirps />]
      )}
    </Page>
  )
}

function Chirps() {
  const { q, author, chirp } = address.value.query
  const filter = { q, author_id: Number(author) || undefined, id: Number(chirp) || undefined }
  const chirps = pageListing('chirps', {
    load: (query, reading) => operator.chirps.list({ ...query, ...filter }, reading),
  })
  const empty = (
    <Empty title={t('No chirps')}>
      {t('What is in private groups and messages is not shown here.')}
    </Empty>
  )
  return (
    <List of={chirps} empty={empty}>
      {(chirp) => <Row key={chirp.id} chirp={chirp} />}
    </List>
  )
}

function Row({ chirp }: { chirp: Chirp }) {
  const { id, author, body, warning, media, poll, files, card, group_id, hidden } = chirp
  const staff = operator.moderation
  const standing = announcements().data?.find((it) => it.chirp.id === id)
  return (
    <li>
      <Avatar {...author} id={chirp.author_id} size={36} />
      <div class="grow details">
        <p class="soft">
          <a href={`/admin/members?q=${author.handle}`} dir="ltr">
            @{author.handle}
          </a>{' '}
          · <Ago at={chirp.created_at} /> · {t('id {id}', { id })}{' '}
          {hidden && <span class="badge amber">{t('Hidden')}</span>}{' '}
          {group_id && <span class="badge">{t('In a group')}</span>}
        </p>
        {warning && <p class="prose warning">{t('Warning: {warning}', { warning })}</p>}
        <p class="prose">{body}</p>
        {poll && <p class="prose soft">{summaryOf({ body: '', poll }, t)}</p>}
        {files?.map(({ id, name }) => (
          <p key={id} class="prose soft">
            {t('Document: {name}', { name })}
          </p>
        ))}
        {card && <p class="prose soft">{t('Preview: {title}', { title: card.title })}</p>}
        <Thumbnails media={media} staff={hidden ? staff : undefined} />
      </div>
      {!hidden && !group_id && (!standing || standing.created_at < chirp.updated_at) && (
        <ActionButton class="quiet" action={() => announce(staff, id, hasMail())}>
          {t('Announce')}
        </ActionButton>
      )}
      {standing && (
        <ActionButton class="quiet" action={() => unannounce(staff, id)}>
          {t('Unpin the announcement')}
        </ActionButton>
      )}
      <DeleteButton
        noun="chirp"
        excerpt={summaryOf({ warning, body, media, poll, files }, t)}
        asksReason
        remove={(reason) => staff.removeChirp(id, { reason })}
      />
    </li>
  )
}

function Images() {
  const images = pageListing('images', {
    load: (query, reading) => operator.images.list({ ...query, sort: 'desc' }, reading),
  })
  const empty = (
    <Empty title={t('No images')}>{t('What members add to the gallery is listed here.')}</Empty>
  )
  return (
    <List of={images} class="pictures" empty={empty}>
      {(image) => (
        <Picture key={image.id} image={image}>
          {image.hidden && <span class="badge amber">{t('Hidden')}</span>}
          <DeleteButton
            noun="image"
            excerpt={image.title}
            asksReason
            remove={(reason) => operator.moderation.removeImage(image.id, { reason })}
          />
        </Picture>
      )}
    </List>
  )
}
