import type { VNode } from 'preact'
import type { PostedMedia } from '../../../model/chirps.js'
import { address } from '../../shared/history.js'
import { List, pageListing } from '../../shared/listing.js'
import { Empty, Page } from '../../shared/page.js'
import { PickButton } from '../../shared/pick-button.js'
import type { Reading } from '../../shared/query.js'
import { Ago } from '../../shared/time.js'
import { compose } from '../composing/dialogs.js'
import { chirpPath, loginPath } from '../paths.js'
import { Name } from '../people/name.js'
import { Preview, view } from '../pictures/grid.js'
import { askForImage, LinkedImages, linkedImages } from '../pictures/linked-images.js'
import { api, memberId } from '../session.js'
import { keepPerson, personOf } from '../store/store.js'

const FEW_LINKED = 4

type Posted = Omit<PostedMedia, 'author'>

export function GalleryPage(): VNode {
  const onlyLinked = 'linked' in address.value.query
  const linked = linkedImages(onlyLinked ? undefined : FEW_LINKED)
  const add = memberId.value ? (
    <div class="row">
      <PickButton multiple onPick={compose}>
        Post pictures
      </PickButton>
      <button class="quiet" onClick={askForImage}>
        Link an image
      </button>
    </div>
  ) : (
    <p>
      <a href={loginPath('/app/gallery')}>Log in to add one</a>
    </p>
  )
  const hasLinked = !!linked.data?.items.length
  return (
    <Page
      title={onlyLinked ? 'Linked images' : 'Gallery'}
      parent={onlyLinked ? '/app/gallery' : '/app/'}
      width="wide"
    >
      {add}
      {(onlyLinked || hasLinked) && <LinkedImages images={linked} />}
      {!onlyLinked && hasLinked && <a href="/app/gallery?linked">All linked images</a>}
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
    <Empty title="No pictures yet">The pictures that members post gather here.</Empty>
  )
  /** A swipe never lands on a picture that is behind a warning. */
  function open(chosen: Posted) {
    const shown = pictures.data?.items.filter((it) => it === chosen || !it.warning) ?? []
    view(
      shown.map((it) => ({ ...it, credit: <Credit {...it} /> })),
      shown.indexOf(chosen),
    )
  }
  return (
    <List of={pictures} class="tiles" empty={empty}>
      {(picture) => (
        <li key={picture.id} data-place={`picture ${picture.id}`}>
          <button class="shot" aria-haspopup="dialog" onClick={() => open(picture)}>
            <Preview of={picture} veiled={!!picture.warning} />
            {picture.warning && <span class="badge amber">{picture.warning}</span>}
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
        See the chirp, from <Ago at={created_at} />
      </a>
    </p>
  )
}
