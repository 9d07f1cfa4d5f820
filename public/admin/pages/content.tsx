import type { VNode } from 'preact'
import { summaryOf } from '../../../model/chirp-summary.js'
import { announce, unannounce } from '../../shared/announcing.js'
import { Avatar } from '../../shared/bird.js'
import { DeleteButton } from '../../shared/delete-button.js'
import { ActionButton } from '../../shared/form.js'
import { address } from '../../shared/history.js'
import { List, pageListing } from '../../shared/listing.js'
import { Empty, Page } from '../../shared/page.js'
import { Picture } from '../../shared/picture.js'
import { pageQuery } from '../../shared/query.js'
import { SearchBox } from '../../shared/search-box.js'
import { Tabs } from '../../shared/shell.js'
import { KeptPictures, Thumbnails } from '../../shared/thumbnails.js'
import { Ago } from '../../shared/time.js'
import { t } from '../../shared/words.js'
import { operator, savedSettings } from '../api.js'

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
    <Page title={t('Content')} width="wide">
      <Tabs label={t('noun|Kind')} tabs={[...TABS, ...announced]} />
      {'images' in query ? (
        <Images />
      ) : (
        <>
          <SearchBox label={t('Words, #tags or @mentions')} />
          <Chirps
            q={query.q}
            authorId={Number(query.author) || undefined}
            onlyId={Number(query.chirp) || undefined}
          />
        </>
      )}
    </Page>
  )
}

function Chirps({ q, authorId, onlyId }: { q?: string; authorId?: number; onlyId?: number }) {
  const chirps = pageListing('chirps', {
    load: (query, reading) =>
      operator.chirps.list({ ...query, id: onlyId, q, author_id: authorId }, reading),
  })
  const hasMail = savedSettings().data?.mail ?? false
  const standing = announcements().data ?? []
  return (
    <List
      of={chirps}
      empty={
        <Empty title={t('No chirps')}>
          {t('What is in private groups and messages is not shown here.')}
        </Empty>
      }
    >
      {({
        id,
        author_id,
        author,
        body,
        warning,
        media,
        poll,
        files,
        card,
        group_id,
        hidden,
        created_at,
        updated_at,
      }) => (
        <li key={id}>
          <Avatar id={author_id} url={author.avatar_url} size={36} />
          <div class="grow details">
            <p class="soft">
              <a href={`/admin/members?q=${author.handle}`} dir="ltr">
                @{author.handle}
              </a>{' '}
              · <Ago at={created_at} /> · {t('id {id}', { id })}{' '}
              {hidden && <span class="badge amber">{t('Hidden')}</span>}{' '}
              {group_id && <span class="badge">{t('In a group')}</span>}
            </p>
            {warning && <p class="prose warning">{t('Warning: {warning}', { warning })}</p>}
            <p class="prose">{body}</p>
            {poll && <p class="prose soft">{summaryOf({ body: '', poll }, t)}</p>}
            {files?.map((file) => (
              <p key={file.id} class="prose soft">
                {t('Document: {name}', { name: file.name })}
              </p>
            ))}
            {card && <p class="prose soft">{t('Preview: {title}', { title: card.title })}</p>}
            {hidden ? (
              <KeptPictures media={media} staff={operator.moderation} />
            ) : (
              <Thumbnails media={media} />
            )}
          </div>
          {!hidden &&
            !group_id &&
            !standing.some((it) => it.chirp.id === id && it.created_at >= updated_at) && (
              <ActionButton class="quiet" action={() => announce(operator.moderation, id, hasMail)}>
                {t('Announce')}
              </ActionButton>
            )}
          {standing.some((it) => it.chirp.id === id) && (
            <ActionButton class="quiet" action={() => unannounce(operator.moderation, id)}>
              {t('Unpin the announcement')}
            </ActionButton>
          )}
          <DeleteButton
            noun="chirp"
            excerpt={summaryOf({ warning, body, media, poll, files }, t)}
            asksReason
            remove={(reason) => operator.moderation.removeChirp(id, { reason })}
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
