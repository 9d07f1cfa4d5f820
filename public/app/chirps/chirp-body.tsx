import type { VNode } from 'preact'
import { useLayoutEffect, useRef, useState } from 'preact/hooks'
import type { Card, ChirpFile } from '../../../client/index.js'
import { summaryOf } from '../../../model/chirp-summary.js'
import type { Chirp } from '../../../model/chirps.js'
import { sizeInWords } from '../../../model/documents.js'
import { splitQuote } from '../../../model/quotes.js'
import { Avatar } from '../../shared/bird.js'
import { Icon } from '../../shared/icon.js'
import { lazy } from '../../shared/lazy.js'
import { apiOrigin } from '../../shared/origin.js'
import { frameQuery } from '../../shared/kept-queries.js'
import { Thumbnails } from '../../shared/thumbnails.js'
import { locale, t } from '../../shared/words.js'
import { chirpPath } from '../paths.js'
import { PictureGrid } from '../pictures/grid.js'
import { api } from '../session.js'
import { chirpOf, keepChirp, personOf } from '../store/store.js'
import { OUTWARD, RichText } from './rich-text.js'

const PollBox = lazy(async () => (await import('./poll.js')).PollBox)
const Occasion = lazy(async () => (await import('../occasions/box.js')).OccasionBox)

interface BodyProps {
  chirp: Pick<Chirp, 'body'> & Partial<Chirp>
  /** However tall it is. */
  whole?: boolean
}

/** A chirp's text and all that it carries, folded if it has a warning or is very tall. */
export function ChirpBody({ chirp, whole }: BodyProps): VNode {
  const { body } = splitQuote(chirp)
  const text = body && <RichText text={body} mentions={chirp.mentions} />
  const { id, poll, media, files, card, linked_chirp_id } = chirp
  const carried = (
    <>
      {id && chirp.event && <Occasion id={id} event={chirp.event} />}
      {id && poll && (
        <PollBox key={JSON.stringify(poll.options.map((it) => it.text))} id={id} poll={poll} />
      )}
      {chirp.hidden ? (
        <Thumbnails media={media} staff={api.moderation} />
      ) : (
        media && <PictureGrid media={media.map((it) => ({ ...it, chirp_id: id }))} />
      )}
      {files?.map((file) => (
        <DocumentLink key={file.id} {...file} />
      ))}
      {card && <LinkCard {...card} />}
      {linked_chirp_id && <QuotedChirp id={linked_chirp_id} />}
    </>
  )
  if (!chirp.warning)
    return (
      <>
        {text && !whole ? <Fold key={chirp.body}>{text}</Fold> : text}
        {carried}
      </>
    )
  return (
    <details class="warned">
      <summary>
        <bdi>{chirp.warning}</bdi>
      </summary>
      {text}
      {carried}
    </details>
  )
}

const TALL_PX = 320

function Fold({ children }: { children: VNode }) {
  const box = useRef<HTMLDivElement>(null)
  const [isTall, setTall] = useState(false)
  const [isOpen, setOpen] = useState(false)
  useLayoutEffect(() => setTall((box.current?.scrollHeight ?? 0) > TALL_PX), [])
  return (
    <>
      <div
        ref={box}
        class={isTall && !isOpen ? 'folded' : undefined}
        onFocusIn={() => setOpen(true)}
      >
        {children}
      </div>
      {isTall && (
        <button class="textual" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
          {isOpen ? t('Show less') : t('Show all')}
        </button>
      )}
    </>
  )
}

export function DocumentLink({ name, size, url }: ChirpFile): VNode {
  return (
    <a class="attached" href={apiOrigin + url} download>
      <Icon name="clip" /> <bdi class="grow">{name}</bdi>{' '}
      <span class="soft">{sizeInWords(size, locale)}</span>
    </a>
  )
}

function LinkCard({ url, title, description, image_url }: Card): VNode {
  return (
    <a class="attached preview" href={url} {...OUTWARD}>
      {image_url && <img src={apiOrigin + image_url} alt="" loading="lazy" />}
      <span class="grow">
        <span class="soft">{new URL(url).host}</span> <bdi>{title}</bdi>{' '}
        <bdi class="soft">{description}</bdi>
      </span>
    </a>
  )
}

/** It is asked for as the reader, who may not be allowed to see it. */
export function QuotedChirp({ id }: { id: number }): VNode {
  const found = frameQuery(
    `linked ${id}`,
    async (reading) =>
      (await api.chirps.getMany([id], reading)).map((it) => keepChirp(it, reading)),
    [`chirp:${id}`],
  )
  const chirp = chirpOf(found.data?.[0])
  const picture = chirp?.warning ? undefined : chirp?.media?.[0]
  return (
    <a class="attached preview" href={chirpPath(id)}>
      {chirp ? (
        <span class="grow">
          <span class="quoted">
            <Avatar {...personOf(chirp.author_id)} size={20} />
            <bdi>{chirp.author.display_name}</bdi> <bdi class="soft">@{chirp.author.handle}</bdi>
          </span>{' '}
          <bdi>{summaryOf(chirp, t)}</bdi>
        </span>
      ) : (
        <span class="soft">
          {found.data ? t('The quoted chirp is not available') : t('A quoted chirp')}
        </span>
      )}
      {picture && <img src={apiOrigin + picture.preview_url} alt="" loading="lazy" />}
    </a>
  )
}
