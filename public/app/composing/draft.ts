// What a member has typed or picked. It is kept on the device, for all its tabs, until it is posted or discarded.
import { signal, type Signal } from '@preact/signals'
import {
  newIdempotencyKey,
  type Chirp,
  type ChirpFile,
  type Media,
  type NewPoll,
} from '../../../client/index.js'
import { LASTING_KEY } from '../../../model/bounds.js'
import type { NewOccasion } from '../../../model/occasions.js'
import { onDevice } from '../../shared/storage.js'
import { departures, memberId } from '../session.js'

export interface Picture extends Media {
  /** The server has swept it, and the file is no longer at hand. */
  isLost?: boolean
}

export interface Writing {
  body: string
  /** Undefined while its field is put away. */
  warning?: string
  media: Picture[]
  documents: ChirpFile[]
  poll?: NewPoll
  event?: NewOccasion
  /** The address of the chirp that it quotes. */
  quote?: string
}

/** Empty for the whole site. */
export type To = Pick<Chirp, 'group_id' | 'conversation_id'>

export interface Content extends Writing {
  /** Where it was begun, so that a private reply stays private if what it answered goes. */
  to?: To
  /** It lasts as long as the draft, so no retry, change or reload can post it twice. */
  key: string
  /** For a reply, the thread's page on which it was begun. */
  pageId?: number
  /** For an edit, what the chirp said when it was begun. */
  original?: Writing
  /** The rest are for one in the outbox. It is not sent again by itself once it has been refused. */
  isLate?: boolean
  reply_to_id?: number
  refusal?: string
}

/** A file that is not yet on the server. */
export interface Upload {
  file: File
  /** It is to be attached as it is, for download. */
  isDocument: boolean
  share: number
  problem?: string
  stop: AbortController
}

const MAX_DRAFTS = 100
export const newKey = (): string => LASTING_KEY + newIdempotencyKey()

const blank = (): Content => ({ body: '', media: [], documents: [], key: newKey() })

const textOf = ({ body, warning, media, documents, poll, event }: Writing) =>
  JSON.stringify([body, warning, media, documents, poll, event])

export class Draft {
  readonly #content: Signal<Content>
  readonly uploads = signal<Upload[]>([])
  /** Set while it is being sent. */
  readonly sending = signal<{ stop: AbortController; isRetrying?: boolean }>()
  readonly problem = signal('')
  /** By the id of each picture, for sending it again. A reload loses them. */
  readonly files = new Map<number, File>()
  /** Settles once every upload has been tried. */
  queue = Promise.resolve()

  constructor(readonly slot: string) {
    this.#content = signal({ ...blank(), ...onDevice.recall<Content>(slot) })
  }

  get content(): Content {
    return this.#content.value
  }

  /** Unlike `change`, this stores nothing. */
  set content(content: Content) {
    this.#content.value = content
  }

  get hasWords(): boolean {
    const { body, warning, media, poll, event } = this.content
    return !!(
      body ||
      warning ||
      event?.title ||
      poll?.options.some(Boolean) ||
      media.some((it) => it.alt_text)
    )
  }

  get isEmpty(): boolean {
    const { media, documents } = this.content
    return !this.hasWords && media.length + documents.length + this.uploads.value.length === 0
  }

  /** Whether it holds anything that the server does not. */
  get isBegun(): boolean {
    const { original } = this.content
    if (!original) return !this.isEmpty
    return textOf(original) !== textOf(this.content) || this.uploads.value.length > 0
  }

  change(changes: Partial<Content>): void {
    this.content = { ...this.content, ...changes }
    const isKept = this.isBegun || this.slot.startsWith(outboxPrefix())
    // A chirp that is begun anew is not a repeat of the last.
    if (!isKept) this.content = { ...this.content, key: newKey() }
    onDevice.remember(this.slot, isKept ? this.content : undefined)
  }

  /** Shows it as being sent, while the outbox has the stored copy. */
  async whileElsewhere<T>(outcome: Promise<T>): Promise<T> {
    onDevice.forget(this.slot)
    this.sending.value = { stop: new AbortController() }
    return outcome.finally(() => (this.sending.value = undefined))
  }

  /** Null removes it. */
  changePicture(id: number, changes: Partial<Picture> | null): void {
    const changed = (it: Picture) => (it.id === id ? (changes ? { ...it, ...changes } : []) : it)
    if (!changes) this.files.delete(id)
    this.change({ media: this.content.media.flatMap(changed) })
  }

  cancelUpload(upload: Upload): void {
    upload.stop.abort()
    this.uploads.value = this.uploads.value.filter((it) => it !== upload)
  }

  discard(): void {
    this.sending.value?.stop.abort()
    for (const upload of this.uploads.value) this.cancelUpload(upload)
    this.files.clear()
    this.problem.value = ''
    this.content = blank()
    onDevice.forget(this.slot)
    if (outbox.peek().includes(this)) outbox.value = outbox.peek().filter((it) => it !== this)
  }
}

/** By their slots in storage, the longest unused first. */
const drafts = new Map<string, Draft>()
const prefix = () => `chirpy.draft.${memberId.value}.`

function draftIn(slot: string): Draft {
  const draft = drafts.get(slot) ?? new Draft(slot)
  drafts.delete(slot)
  drafts.set(slot, draft)
  // One with words in it comes back from storage.
  const [oldest = slot] = drafts.keys()
  if (drafts.size > MAX_DRAFTS) drafts.delete(oldest)
  return draft
}

/** Each audience has its own, so that none can be sent to the wrong one. */
export const newChirpDraft = (audienceId?: number): Draft =>
  draftIn(`${prefix()}new${audienceId ?? ''}`)
export const quoteDraft = (id: number): Draft => draftIn(`${prefix()}quote.${id}`)
export const replyDraft = (parentId: number): Draft => draftIn(`${prefix()}${parentId}`)
export const editDraft = ({ id }: Chirp): Draft => draftIn(`${prefix()}edit.${id}`)

/** Each unsent reply, by the id of the chirp that it answers. */
export function unsentReplies(): Map<number, Draft> {
  const slots = new Set([...drafts.keys(), ...onDevice.keys()])
  const ids = [...slots].flatMap((slot) => Number(slot.replace(prefix(), '')) || [])
  return new Map(ids.map((id) => [id, replyDraft(id)] as const).filter(([, it]) => !it.isEmpty))
}

export const countDrafts = (): number =>
  onDevice.keys().filter((slot) => slot.startsWith(prefix())).length

/** Counts the member's new chirps from this tab, which a feed shows without being asked. */
export const ownPosts = signal(0)

/** What has been sent, and not yet taken by the server. Oldest first. */
export const outbox = signal<Draft[]>([])
export const outboxPrefix = (): string => `chirpy.outbox.${memberId.value}.`

memberId.subscribe(() => {
  const slots = onDevice.keys().filter((slot) => slot.startsWith(outboxPrefix()))
  outbox.value = slots.sort().map((slot) => new Draft(slot))
  for (const draft of outbox.peek()) draft.content = { ...draft.content, isLate: true }
})

// What another tab has done.
addEventListener('storage', ({ key: slot }) => {
  if (!slot) return
  const draft = drafts.get(slot) ?? outbox.value.find((it) => it.slot === slot)
  const stored = onDevice.recall<Content>(slot)
  if (draft && stored) draft.content = stored
  else if (draft) draft.discard()
  else if (stored && slot.startsWith(outboxPrefix()))
    outbox.value = [...outbox.value, new Draft(slot)]
})

departures.subscribe(() => [...drafts.values(), ...outbox.peek()].forEach((it) => it.discard()))

addEventListener('beforeunload', (event) => {
  const isUploading = (draft: Draft) => draft.uploads.value.some((it) => !it.problem)
  const isUnstored = ({ slot }: Draft) => !onDevice.recall(slot)
  if ([...drafts.values()].some(isUploading) || outbox.value.some(isUnstored))
    event.preventDefault()
})
