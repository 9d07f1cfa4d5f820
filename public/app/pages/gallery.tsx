import type { VNode } from 'preact'
import { MAX_ALT_TEXT_LENGTH, MAX_TITLE_LENGTH, MAX_URL_LENGTH } from '../../../model/bounds.js'
import type { PostedMedia } from '../../../model/chirps.js'
import type { Image } from '../../../model/images.js'
import { DeleteButton } from '../../shared/delete-button.js'
import { ask, tell } from '../../shared/dialog.js'
import { Field, LongField } from '../../shared/fields.js'
import { address } from '../../shared/history.js'
import { List, pageListing, type Listing } from '../../shared/listing.js'
import { Empty, Page } from '../../shared/page.js'
import { PickButton, PICTURES_AND_VIDEOS } from '../../shared/pick-button.js'
import { Picture } from '../../shared/picture.js'
import type { Reading } from '../../shared/query.js'
import { Ago } from '../../shared/time.js'
import { t } from '../../shared/words.js'
import { compose } from '../composing/dialogs.js'
import { newChirpDraft } from '../composing/draft.js'
import { attach } from '../composing/uploading.js'
import { chirpPath, loginPath } from '../paths.js'
import { Name } from '../people/name.js'
import { Preview, view } from '../pictures/grid.js'
import { Player } from '../pictures/player.js'
import { ReportButton } from '../report.js'
import { api, member, memberId } from '../session.js'
import { keepPerson, personOf } from '../store/store.js'
import './gallery.css'

const FEW_LINKED = 4

type Posted = Omit<PostedMedia, 'author'>

/** `files` replace the pictures of a draft that has no words. */
function post(files: File[]) {
  const draft = newChirpDraft()
  if (!draft.hasWords) draft.discard()
  attach(draft, files)
  compose()
}

export function GalleryPage(): VNode {
  const onlyLinked = 'linked' in address.value.query
  const linked = linkedImages(onlyLinked ? undefined : FEW_LINKED)
  const add = memberId.value ? (
    <div class="row">
      <PickButton accept={PICTURES_AND_VIDEOS} multiple onPick={post}>
        {t('Post pictures')}
      </PickButton>
      <button class="quiet" onClick={askForImage}>
        {t('Link an image')}
      </button>
    </div>
  ) : (
    <p>
      <a href={loginPath('/app/gallery')}>{t('Log in to add a picture')}</a>
    </p>
  )
  const hasLinked = !!linked.data?.items.length
  return (
    <Page
      title={onlyLinked ? t('Linked images') : t('Gallery')}
      parent={onlyLinked ? '/app/gallery' : '/app/'}
      width="wide"
    >
      {add}
      {(onlyLinked || hasLinked) && <LinkedImages images={linked} />}
      {!onlyLinked && hasLinked && <a href="/app/gallery?linked">{t('All linked images')}</a>}
      {!onlyLinked && (linked.data ?? linked.problem) && <Grid isAlone={!hasLinked} />}
    </Page>
  )
}

const keep = (found: PostedMedia[], reading: Reading): Posted[] =>
  found.map(({ author, ...picture }) => {
    keepPerson({ ...author, id: picture.author_id }, reading)
    reading.topics.add(`chirp:${picture.chirp_id}`)
    return picture
  })

function Grid({ isAlone }: { isAlone: boolean }) {
  const pictures = pageListing('posted pictures', {
    load: api.media.list,
    keep,
    topics: ['pictures'],
  })
  const empty = isAlone && (
    <Empty title={t('No pictures yet')}>
      {t('The pictures and videos that members post appear here.')}
    </Empty>
  )
  /** A swipe never lands on a picture that is behind a warning. */
  function open(chosen: Posted) {
    if (chosen.type === 'video')
      return tell(
        t('Video'),
        <>
          <div class="shots of-1">
            <div class="shot">
              <Player of={chosen} />
            </div>
          </div>
          <Credit {...chosen} />
        </>,
      )
    const shown = pictures.data?.items.filter((it) => it === chosen || !it.warning) ?? []
    view(
      shown.map((it) => ({ ...it, credit: <Credit {...it} /> })),
      chosen,
    )
  }
  return (
    <List of={pictures} class="tiles" empty={empty}>
      {(picture) => (
        <li key={picture.id} data-place={`picture ${picture.id}`}>
          <button class="shot" aria-haspopup="dialog" onClick={() => open(picture)}>
            <Preview of={picture} veiled={!!picture.warning} />
            {picture.warning && <bdi class="badge amber">{picture.warning}</bdi>}
          </button>
        </li>
      )}
    </List>
  )
}

function Credit({ author_id, chirp_id, created_at }: Posted) {
  return (
    <p class="row">
      <Name of={personOf(author_id)} />
      <a href={chirpPath(chirp_id)}>
        {t('See the chirp')} · <Ago at={created_at} />
      </a>
    </p>
  )
}

/** Images that are hosted elsewhere: the newest `limit`, or else all of them. */
function linkedImages(limit?: number): Listing<Image> {
  return pageListing('linked images', {
    async load(query, reading) {
      const page = await api.images.list(
        { ...query, sort: 'desc', ...(limit && { limit }) },
        reading,
      )
      return limit ? { items: page.items } : page
    },
    topics: ['pictures'],
  })
}

function LinkedImages({ images }: { images: Listing<Image> }): VNode {
  return (
    <List
      of={images}
      class="pictures"
      empty={<Empty title={t('No linked images')}>{t('Add one by giving its web address.')}</Empty>}
    >
      {(image) => (
        <Picture key={image.id} image={image}>
          {image.mine && (
            <DeleteButton
              noun="image"
              excerpt={image.title}
              remove={() => api.images.delete(image.id)}
            />
          )}
          {!image.mine && member.value && <ReportButton kind="image" id={image.id} />}
        </Picture>
      )}
    </List>
  )
}

function askForImage(): void {
  ask({
    title: t('Link an image'),
    submit: t('Add to the gallery'),
    content: (
      <>
        <Field
          name="url"
          label={t('web|Address')}
          hint={t('Starts with https:// or http://. The image stays where it is.')}
          type="url"
          maxLength={MAX_URL_LENGTH}
          required
        />
        <Field name="title" label={t('Title')} dir="auto" maxLength={MAX_TITLE_LENGTH} required />
        <LongField
          name="alt_text"
          label={t('Description')}
          hint={t('What the image shows, for people who can’t see it.')}
          maxLength={MAX_ALT_TEXT_LENGTH}
          required
        />
      </>
    ),
    action: ({ texts }) => api.images.post(texts('url', 'title', 'alt_text')),
  })
}
