// The outbox. A chirp is stored there before it is sent, so that closing the app loses nothing.
import { batch, signal } from '@preact/signals'
import type { VNode } from 'preact'
import type { Chirp } from '../../../client/index.js'
import { summaryOf } from '../../../model/chirp-summary.js'
import { CopyButton } from '../../shared/copy-button.js'
import { tell } from '../../shared/dialog.js'
import { Complaint } from '../../shared/failure.js'
import { Problem } from '../../shared/form.js'
import { toast } from '../../shared/notices.js'
import { t } from '../../shared/words.js'
import { Readers } from '../audiences/readers.js'
import { Draft, outbox, outboxPrefix, ownPosts, type Content } from './draft.js'
import { pollOf, post, send } from './sending.js'

const MAX_UNSENT = 100
/** A composer waits this long for its answer, and then leaves its chirp to the outbox. */
const PATIENCE_MS = 3000

/** The latest from this tab, which a conversation shows until its list has them. */
export const justSent = signal<Chirp[]>([])

/** Those that wait to hear what became of a chirp. Each is told nothing if it was not posted. */
const listeners = new Map<Draft, (chirp?: Chirp) => void>()
let isSending = false
let lastAdded = 0

/** Moves what `draft` holds to the outbox. */
export function addToOutbox(draft: Draft, place: Pick<Content, 'to' | 'reply_to_id'>): Draft {
  pollOf(draft.content)
  if (outbox.value.length >= MAX_UNSENT)
    throw new Complaint(
      t('{count, plural, one {# chirp is} other {# chirps are}} already waiting to be sent.', {
        count: MAX_UNSENT,
      }),
    )
  lastAdded = Math.max(Date.now(), lastAdded + 1)
  const queued = new Draft(`${outboxPrefix()}${lastAdded}.${draft.content.key}`)
  queued.change({ ...draft.content, ...place })
  draft.files.forEach((file, id) => queued.files.set(id, file))
  outbox.value = [...outbox.value, queued]
  setTimeout(() => giveUpWaiting(queued), PATIENCE_MS)
  void sendUnsent()
  return queued
}

/** Gives the chirp, or nothing once it is refused or late. */
export const outcomeOf = (queued: Draft): Promise<Chirp | undefined> =>
  new Promise((resolve) => listeners.set(queued, resolve))

function giveUpWaiting(queued: Draft, chirp?: Chirp) {
  if (outbox.value.includes(queued) && !queued.content.isLate) queued.change({ isLate: true })
  listeners.get(queued)?.(chirp)
  listeners.delete(queued)
}

/** In order, until one gets no answer. Another tab may do the same, and each chirp's key makes that harmless. */
export async function sendUnsent(): Promise<void> {
  if (isSending) return
  isSending = true
  const next = () => outbox.value.find((it) => !it.content.refusal)
  for (let sent = next(); sent; sent = next()) {
    const chirp = await send(sent, post, true)
    const refusal = sent.problem.value
    batch(() => {
      if (!chirp) return
      justSent.value = [...justSent.value.slice(-MAX_UNSENT), chirp]
      sent.discard()
      if (!chirp.conversation_id) ownPosts.value++
    })
    if (refusal && outbox.value.includes(sent)) {
      sent.change({ refusal })
      if (!listeners.has(sent))
        toast(t('A chirp that was waiting has not been sent. {reason}', { reason: refusal }))
    }
    giveUpWaiting(sent, chirp)
    if (next() === sent) break
  }
  // Those behind it have no cause to wait either.
  for (const draft of outbox.value) giveUpWaiting(draft)
  isSending = false
}

export const showUnsent = (): void => tell(t('Not yet sent'), <Unsent />)

function Unsent(): VNode {
  if (outbox.value.length === 0) return <p class="soft">{t('Nothing is waiting.')}</p>
  return <ul class="rows">{outbox.value.map(rowOf)}</ul>
}

function rowOf(draft: Draft) {
  const { body, media, documents, poll, event, to, key } = draft.content
  return (
    <li key={key}>
      <div class="grow stack tight">
        <p class="prose" dir="auto">
          {body ||
            event?.title ||
            poll?.options.join('\n') ||
            summaryOf({ body, media, files: documents }, t)}
        </p>
        <Readers to={to} body="" />
        <UnsentActions of={draft} />
      </div>
    </li>
  )
}

export function UnsentActions({ of: draft }: { of: Draft }): VNode {
  const { body, refusal } = draft.content
  return (
    <>
      <Problem text={refusal} />
      <div class="row">
        <button onClick={() => (draft.change({ refusal: undefined }), void sendUnsent())}>
          {t('Try again')}
        </button>
        <CopyButton text={body} />
        <button class="danger" onClick={({ detail }) => detail > 1 || draft.discard()}>
          {t('Discard')}
        </button>
      </div>
    </>
  )
}
