import type { VNode } from 'preact'
import { useLocation } from 'preact-iso'
import type { PostedMedia } from '../../../model/chirps.js'
import { Avatar } from '../../shared/bird.js'
import { List, useListing } from '../../shared/listing.js'
import { Empty, Page } from '../../shared/page.js'
import { PickButton } from '../../shared/pick-button.js'
import { Ago } from '../../shared/time.js'
import { composeInDialog } from '../chirps/composer.js'
import { chirpPath, loginPath } from '../paths.js'
import { Name } from '../people/name.js'
import { Preview, view } from '../pictures/grid.js'
import { askForImage, LinkedImages, useLinkedImages } from '../pictures/linked-images.js'
import { api, member } from '../session.js'

const FEW_LINKED = 3

export function GalleryPage(): VNode {
  const onlyLinked = 'linked' in useLocation().query
  const linked = useLinkedImages(onlyLinked ? undefined : FEW_LINKED)
  const me = member.value
  const add = me ? (
    <div class="row">
      <PickButton multiple onPick={(files) => composeInDialog(me.id, files)}>
        Post pictures
      </PickButton>
      <button class="quiet" onClick={() => askForImage(linked)}>
        Link an image
      </button>
    </div>
  ) : (
    <p>
      <a href={loginPath('/app/gallery')}>Log in to add one</a>
    </p>
  )
  const hasLinked = !!linked.value.data?.items.length
  return (
    <Page title={onlyLinked ? 'Linked images' : 'Gallery'} width="wide">
      {add}
      {(onlyLinked || hasLinked) && <LinkedImages images={linked} />}
      {!onlyLinked && hasLinked && <a href="/app/gallery?linked">All linked images</a>}
      {!onlyLinked && (linked.value.data ?? linked.value.problem) && (
        <Posted isAlone={!hasLinked} />
      )}
    </Page>
  )
}

function Posted({ isAlone }: { isAlone: boolean }) {
  const pictures = useListing(() => api.media.list({ limit: 24 }), 'posted pictures')
  const empty = isAlone && (
    <Empty title="No pictures yet">The pictures that members post gather here.</Empty>
  )
  return (
    <List of={pictures} class="pictures" empty={empty}>
      {(picture) => <Tile key={picture.id} picture={picture} />}
    </List>
  )
}

function Tile({ picture }: { picture: PostedMedia }) {
  const { warning, author, author_id, chirp_id, created_at } = picture
  return (
    <li class="picture card">
      <button class="shot" aria-haspopup="dialog" onClick={() => view([picture])}>
        <Preview of={picture} veiled={!!warning} />
        {warning && <span class="badge amber">{warning}</span>}
      </button>
      <div class="row">
        <Avatar id={author_id} url={author.avatar_url} size={28} />
        <div class="grow">
          <Name of={author} />
        </div>
        <a class="button quiet" href={chirpPath(chirp_id)}>
          <Ago at={created_at} />
        </a>
      </div>
    </li>
  )
}
