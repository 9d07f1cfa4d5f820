// Sends what is in the outbox, and shows what is left there.
import type { VNode } from 'preact'
import { summaryOf } from '../../../model/chirp-summary.js'
import { CopyButton } from '../../shared/copy-button.js'
import { tell } from '../../shared/dialog.js'
import { Problem } from '../../shared/form.js'
import { toast } from '../../shared/notices.js'
import { Readers } from '../audiences/readers.js'
import { ownPosts } from './dialogs.js'
import { Draft } from './draft.js'
import { noteOutboxChange, outbox } from './outbox.js'
import { poster, send } from './sending.js'

/** The one on its way, which discarding must stop. */
let sending: { slot: string; draft: Draft } | undefined
const draftAt = (slot: string) =>
  sending?.slot === slot ? sending.draft : new Draft(slot, 'localStorage')

/** In order, until one gets no answer. Another tab may do the same, and each chirp's key makes that harmless. */
export async function sendUnsent(): Promise<void> {
  if (sending) return
  const next = () => outbox().find((slot) => !draftAt(slot).content.value.refusal)
  for (let slot; (slot = next());) {
    const draft = draftAt(slot)
    sending = { slot, draft }
    const { to, reply_to_id } = draft.content.value
    if (await send(draft, poster({ ...to, reply_to_id }), () => true)) ownPosts.value++
    const refusal = draft.problem.value
    if (refusal && outbox().includes(slot)) {
      draft.change({ refusal })
      toast(`A chirp that was waiting has not been sent. ${refusal}`)
    }
    noteOutboxChange()
    if (next() === slot) break
  }
  sending = undefined
}

export const showUnsent = (): void => tell('Not yet sent', <Unsent />)

function Unsent(): VNode {
  const drafts = outbox().map(draftAt)
  if (drafts.length === 0) return <p class="soft">Nothing is waiting.</p>
  const retry = (draft: Draft) => {
    draft.change({ refusal: undefined })
    noteOutboxChange()
    void sendUnsent()
  }
  return (
    <ul class="rows">
      {drafts.map((draft) => {
        const { body, media, documents, poll, to, refusal, key } = draft.content.value
        return (
          <li key={key}>
            <div class="grow stack tight">
              <p class="prose" dir="auto">
                {body || poll?.options.join('\n') || summaryOf({ body, media, files: documents })}
              </p>
              <Readers to={to} body="" />
              <Problem text={refusal ?? ''} />
              <div class="row">
                <button onClick={() => retry(draft)}>Try again</button>
                <CopyButton text={body} />
                <button
                  class="danger"
                  onClick={({ detail }) => detail > 1 || (draft.discard(), noteOutboxChange())}
                >
                  Discard
                </button>
              </div>
            </div>
          </li>
        )
      })}
    </ul>
  )
}
