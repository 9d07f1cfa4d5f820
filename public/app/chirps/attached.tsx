// A chirp's documents, and what its link leads to.
import type { VNode } from 'preact'
import type { Card, ChirpFile } from '../../../client/index.js'
import { summaryOf } from '../../../model/chirp-summary.js'
import { sizeInWords } from '../../../model/documents.js'
import { Icon } from '../../shared/icon.js'
import { apiOrigin } from '../../shared/origin.js'
import { frameQuery } from '../../shared/query.js'
import { chirpPath } from '../paths.js'
import { api } from '../session.js'
import { chirpOf, keepChirp } from '../store/store.js'
import { OUTWARD } from './rich-text.js'

export function DocumentLink({ name, size, url }: ChirpFile): VNode {
  return (
    <a class="attached" href={apiOrigin + url} download>
      <Icon name="clip" /> <bdi class="grow">{name}</bdi>{' '}
      <span class="soft">{sizeInWords(size)}</span>
    </a>
  )
}

export function LinkCard({ url, title, description, image_url }: Card): VNode {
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

/** It is asked for as the reader, so one that they may not see stays a bare link. */
export function LinkedChirp({ id }: { id: number }): VNode | null {
  const found = frameQuery(
    `linked ${id}`,
    async (reading) =>
      (await api.chirps.getMany([id], reading)).map((it) => keepChirp(it, reading)),
    [`chirp:${id}`],
  )
  const chirp = chirpOf(found.data?.[0])
  if (!chirp) return null
  return (
    <a class="attached preview" href={chirpPath(id)}>
      <span class="grow">
        <span class="soft">@{chirp.author.handle}</span> <bdi>{summaryOf(chirp)}</bdi>
      </span>
    </a>
  )
}
