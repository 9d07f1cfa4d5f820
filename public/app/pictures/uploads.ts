import { useEffect, useState } from 'preact/hooks'
import { MAX_PICTURES, MAX_JPEG_BYTES } from '../../../model/bounds.js'
import { TOO_LARGE } from '../../../model/picture-kinds.js'
import type { Media } from '../../../model/media.js'
import { explain } from '../../shared/failure.js'
import { toast } from '../../shared/notices.js'
import { Store, useStore } from '../../shared/store.js'
import { api } from '../session.js'
import { progressListeners } from './progress.js'

/** A file that is not yet on the server. */
export interface Pending {
  file: File
  share: number
  problem?: string
  stop: AbortController
}

/** Sends files one at a time, so that they keep their order. One that fails waits to be tried again. */
export class Uploads extends Store<Pending[]> {
  onUploaded: (media: Media) => void = () => undefined
  #queue = Promise.resolve()

  add(file: File): void {
    const pending: Pending = { file, share: 0, stop: new AbortController() }
    this.value = [...this.value.filter((it) => it.file !== file), pending]
    this.#queue = this.#queue.then(() => this.#send(pending))
  }

  remove(pending: Pending): void {
    pending.stop.abort()
    this.value = this.value.filter((it) => it !== pending)
  }

  async #send(pending: Pending): Promise<void> {
    const { file, stop } = pending
    const update = (changes: Partial<Pending>) => {
      Object.assign(pending, changes)
      this.value = [...this.value]
    }
    if (file.size > MAX_JPEG_BYTES) return update({ problem: `That file is ${TOO_LARGE}.` })
    progressListeners.set(file, (share) => update({ share }))
    try {
      this.onUploaded(await api.media.upload({ file }, { signal: stop.signal, attempts: 2 }))
      this.remove(pending)
    } catch (error) {
      update({ problem: explain(error) })
    }
  }
}

export interface Attaching {
  media: Media[]
  uploads: Uploads
  change: (edit: (media: Media[]) => Media[]) => void
  take: (files: Iterable<File>) => void
  /** For the element that takes pasted and dropped files. */
  target: Record<'onDragOver' | 'onDrop', (event: DragEvent) => void> & {
    onPaste: (event: ClipboardEvent) => void
  }
}

export function useAttaching(media: Media[], change: Attaching['change']): Attaching {
  const [uploads] = useState(() => new Uploads([]))
  useStore(uploads)
  uploads.onUploaded = (uploaded) =>
    change((earlier) => [...earlier, uploaded].slice(0, MAX_PICTURES))
  useEffect(() => () => uploads.value.forEach((it) => uploads.remove(it)), [])

  function take(offered: Iterable<File>) {
    const [files, room] = [[...offered], MAX_PICTURES - media.length - uploads.value.length]
    if (files.length > room) toast(`A chirp takes up to ${MAX_PICTURES} pictures.`)
    for (const file of files.slice(0, room)) uploads.add(file)
  }
  function receive(event: Event, data: DataTransfer | null) {
    if (!data?.files.length) return
    // Cells copied from a spreadsheet come as text and as a picture of it.
    if (
      event.type === 'paste' &&
      data.types.includes('text/plain') &&
      data.types.includes('text/html')
    )
      return
    event.preventDefault()
    take(data.files)
  }
  const target: Attaching['target'] = {
    onPaste: (event) => receive(event, event.clipboardData),
    onDrop: (event) => receive(event, event.dataTransfer),
    onDragOver: (event) => event.dataTransfer?.types.includes('Files') && event.preventDefault(),
  }
  return { media, uploads, change, take, target }
}

/** Saves the descriptions that differ from those in `saved`, and gives the ids to attach. */
export async function describeAll(media: Media[], saved: Media[] = []): Promise<number[]> {
  for (const { id, alt_text } of media) {
    if (alt_text !== (saved.find((it) => it.id === id)?.alt_text ?? ''))
      await api.media.describe(id, alt_text)
  }
  return media.map(({ id }) => id)
}
