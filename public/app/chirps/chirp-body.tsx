import type { VNode } from 'preact'
import { useLayoutEffect, useRef, useState } from 'preact/hooks'
import type { Chirp } from '../../../model/chirps.js'
import { KeptPictures } from '../../shared/evidence.js'
import { PictureGrid } from '../pictures/grid.js'
import { api } from '../session.js'
import { DocumentLink, LinkCard, LinkedChirp } from './attached.js'
import { PollBox } from './poll.js'
import { RichText } from './rich-text.js'

interface BodyProps {
  chirp: Pick<Chirp, 'body'> & Partial<Chirp>
  /** However tall it is. */
  whole?: boolean
}

/** A chirp's text and all that it carries, folded if it has a warning or is very tall. */
export function ChirpBody({ chirp, whole }: BodyProps): VNode {
  const text = chirp.body && <RichText text={chirp.body} mentions={chirp.mentions} />
  const { id, poll, media, files, card, linked_chirp_id } = chirp
  const carried = (
    <>
      {id && poll && (
        <PollBox key={JSON.stringify(poll.options.map((it) => it.text))} id={id} poll={poll} />
      )}
      {chirp.hidden ? (
        <KeptPictures media={media} staff={api.moderation} />
      ) : (
        media && <PictureGrid media={media} />
      )}
      {files?.map((file) => (
        <DocumentLink key={file.id} {...file} />
      ))}
      {card && <LinkCard {...card} />}
      {linked_chirp_id && <LinkedChirp id={linked_chirp_id} />}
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
          {isOpen ? 'Show less' : 'Show all'}
        </button>
      )}
    </>
  )
}
