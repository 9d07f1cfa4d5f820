import type { VNode } from 'preact'
import { useId, useLayoutEffect, useState } from 'preact/hooks'
import { MAX_WARNING_LENGTH } from '../../../model/bounds.js'
import { audienceOf } from '../../../model/chirp-summary.js'
import { isBlank, isTooLong } from '../../../model/chirp-text.js'
import type { Chirp } from '../../../model/chirps.js'
import { withQuote } from '../../../model/quotes.js'
import { Complaint, explain } from '../../shared/failure.js'
import { Problem } from '../../shared/form.js'
import { IconButton } from '../../shared/icon.js'
import { toast } from '../../shared/notices.js'
import { t } from '../../shared/words.js'
import { Readers } from '../audiences/readers.js'
import { QuotedChirp } from '../chirps/chirp-body.js'
import { OccasionEditor } from '../occasions/editor.js'
import { site } from '../site.js'
import { chirpOf } from '../store/store.js'
import { Attachments, receiverOf } from './attachments.js'
import { ChirpInput, Remaining } from './chirp-input.js'
import type { Draft, To } from './draft.js'
import { PollEditor } from './poll-editor.js'
import { editor, isSame, send } from './sending.js'
import { Tools } from './tools.js'
import { addToOutbox, outcomeOf } from './unsent.js'
import './composing.css'

const WORDS = {
  chirp: {
    label: t('Write a chirp'),
    placeholder: t('What do you want to say?'),
    submit: t('verb|Chirp'),
  },
  reply: { label: t('Write a reply'), placeholder: t('Write a reply…'), submit: t('verb|Reply') },
  message: { label: t('Write a message'), placeholder: t('Write a message…'), submit: t('Send') },
  orphan: { label: t('Your unsent reply'), placeholder: '', submit: t('Post as a new chirp') },
  edit: { label: t('Text'), placeholder: '', submit: t('Save') },
}

export interface ComposerProps {
  kind: keyof typeof WORDS
  draft: Draft
  /** The one that it answers, or edits. */
  chirpId?: number
  /** For a reply or an edit, that chirp will do. Without it, where the draft was begun. */
  to?: To
  focused?: boolean
  isCancellable?: boolean
  /** The draft has been posted, left to the outbox or discarded. */
  onPutAway?: () => void
  /** It has been posted while the member waited. */
  onSent?: (chirp: Chirp) => void
}

export function Composer(props: ComposerProps): VNode {
  const { kind, draft, chirpId, to: given, focused, isCancellable, onPutAway, onSent } = props
  const { body, warning, media, documents, poll, event: occasion, quote, original } = draft.content
  const begunIn = draft.content.to ?? {}
  const { group_id, conversation_id } = given ?? begunIn
  const to = { group_id, conversation_id }
  useLayoutEffect(() => {
    if (audienceOf(to) !== audienceOf(begunIn)) draft.change({ to })
  })
  const sending = draft.sending.value
  const [isAsking, setAsking] = useState(false)
  const countId = useId()
  const words = WORDS[kind]
  const posted = kind === 'edit' ? chirpOf(chirpId)?.poll : undefined
  const isPollFixed = !!(posted?.voters || posted?.closed) && isSame(poll, original?.poll)
  const text = withQuote(body, quote)
  const isReady =
    (!isBlank(text) ||
      !!occasion ||
      media.length + documents.length > 0 ||
      !!poll?.options.some(Boolean)) &&
    !isTooLong(text, site().max_chirp_length) &&
    draft.uploads.value.length === 0

  async function submit() {
    if (!isReady || draft.sending.value) return
    const chirp = await (kind === 'edit' && chirpId ? send(draft, editor(chirpId)) : post())
    if (!chirp) return
    discard()
    onSent?.(chirp)
  }
  /** A message leaves its box at once. Anything else waits a moment, so that a refusal is shown beside it. */
  async function post() {
    draft.problem.value = ''
    const queued = addToOutbox(draft, { to, reply_to_id: chirpId })
    if (kind === 'message') return void discard()
    const chirp = await draft.whileElsewhere(outcomeOf(queued))
    const { refusal, media, key } = queued.content
    if (refusal) {
      queued.discard()
      draft.change({ media, key })
      throw new Complaint(refusal)
    }
    if (chirp) return chirp
    discard()
    toast(t('It is kept on this device, and will be sent as soon as it can be.'))
  }
  function onSubmit(event: Event) {
    event.preventDefault()
    submit().catch((error: unknown) => (draft.problem.value = explain(error)))
  }
  function discard() {
    draft.discard()
    onPutAway?.()
  }
  const cancel = draft.hasWords && kind !== 'edit' ? () => setAsking(true) : discard

  return (
    <form
      class="composer stack tight"
      onSubmit={onSubmit}
      onKeyDown={moveOnEnter}
      {...receiverOf(draft)}
    >
      {warning !== undefined && <WarningEditor draft={draft} />}
      <ChirpInput
        aria-label={words.label}
        aria-describedby={countId}
        placeholder={words.placeholder}
        value={body}
        readOnly={!!sending}
        focused={focused}
        sendsOnEnter={kind === 'message'}
        onWrite={(text) => draft.change({ body: text })}
      />
      <div class="stack tight" inert={!!sending}>
        {poll && !isPollFixed && <PollEditor draft={draft} poll={poll} />}
        {occasion && <OccasionEditor draft={draft} event={occasion} />}
        {original?.event && !occasion && (
          <p role="status">
            {t('If you save, the event is cancelled, and those who planned to come are told.')}
          </p>
        )}
        <Attachments of={draft} />
        {quote && (
          <div inert>
            <QuotedChirp id={Number(/(\d+)\/?$/.exec(quote)?.[1])} />
          </div>
        )}
      </div>
      <Readers to={to} body={body} isEdit={kind === 'edit'} />
      {kind === 'edit' && (
        <p class="soft">{t('Readers can still see the earlier versions of an edited chirp.')}</p>
      )}
      <div class="row tools">
        <Problem text={draft.problem.value} />
        <Tools draft={draft} isPollFixed={isPollFixed} />
        <span class="row ending">
          <Remaining id={countId} text={text} />
          {sending?.isRetrying && (
            <button type="button" class="quiet" onClick={() => sending.stop.abort()}>
              {t('Stop')}
            </button>
          )}
          {isCancellable && !sending && (
            <button type="button" class="quiet" onClick={cancel}>
              {t('Cancel')}
            </button>
          )}
          <button class="primary" aria-disabled={!!sending || !isReady}>
            {sending ? t('Sending…') : words.submit}
          </button>
        </span>
      </div>
      {isAsking && (
        <div class="row question" role="alert">
          <span class="grow">{t('Discard what you have written?')}</span>
          <button type="button" class="danger" onClick={discard}>
            {t('Discard')}
          </button>
          <button type="button" onClick={() => setAsking(false)}>
            {t('Keep writing')}
          </button>
        </div>
      )}
    </form>
  )
}

/** In a field of one line, Enter would send the form with the chirp half written. */
function moveOnEnter(event: KeyboardEvent) {
  const field = event.target
  if (event.key !== 'Enter' || !(field instanceof HTMLInputElement)) return
  event.preventDefault()
  if (field.name === 'warning') field.form?.querySelector('textarea')?.focus()
  if (field.name === 'option') (field.nextElementSibling as HTMLElement).focus()
}

const WarningEditor = ({ draft }: { draft: Draft }) => (
  <div class="row">
    <input
      class="grow"
      name="warning"
      aria-label={t('Warning')}
      placeholder={t('A warning, shown in place of the text')}
      dir="auto"
      enterkeyhint="next"
      maxLength={MAX_WARNING_LENGTH}
      value={draft.content.warning}
      readOnly={!!draft.sending.value}
      onInput={(event) => draft.change({ warning: event.currentTarget.value })}
    />
    <IconButton
      label={t('Remove the warning')}
      icon="close"
      onClick={() => draft.change({ warning: undefined })}
    />
  </div>
)
