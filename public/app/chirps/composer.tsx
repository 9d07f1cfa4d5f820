import type { VNode } from 'preact'
import { useId, useLayoutEffect, useState } from 'preact/hooks'
import { MAX_WARNING_LENGTH } from '../../../model/bounds.js'
import { isBlank, isTooLong } from '../../../model/chirp-text.js'
import type { Chirp } from '../../../model/chirps.js'
import { Avatar } from '../../shared/bird.js'
import { closeDialog, openDialog } from '../../shared/dialog.js'
import { hasStatus } from '../../shared/failure.js'
import { Problem, useTask } from '../../shared/form.js'
import { Icon } from '../../shared/icon.js'
import { endCountdown, patiently, toast } from '../../shared/notices.js'
import { refreshes } from '../../shared/resource.js'
import { AttachButton, Attachments } from '../pictures/attachments.js'
import { describeAll, useAttaching } from '../pictures/uploads.js'
import { api, member } from '../session.js'
import { useSite } from '../site.js'
import { ChirpInput, Remaining } from './chirp-input.js'
import { useDraft } from './draft.js'
import { noteReply } from './latest.js'

interface ComposerProps {
  authorId: number
  replyToId?: number
  /** Tells its draft from another's for the same place. */
  slot?: string
  focused?: boolean
  /** To begin with. */
  files?: File[]
  onCancel?: () => void
  onPosted: (chirp: Chirp) => void
}

export function Composer({
  authorId,
  replyToId,
  slot = 'new',
  focused,
  files = [],
  onCancel,
  onPosted,
}: ComposerProps): VNode {
  const { max_chirp_length: maxLength } = useSite()
  const { draft, change, renewKey, discard } = useDraft(`${authorId}.${replyToId ?? slot}`)
  const attaching = useAttaching(draft.media, (edit) =>
    change(({ media }) => ({ media: edit(media) })),
  )
  const warn = (warning?: string) => change(() => ({ warning }))
  const [problem, setProblem] = useState('')
  const [busy, run] = useTask(setProblem)
  const [retrying, setRetrying] = useState<AbortController>()
  const countId = useId()
  useLayoutEffect(() => attaching.take(files), [])

  const isWarned = draft.warning !== undefined
  const hasContent = !isBlank(draft.body) || draft.media.length > 0
  const ready =
    hasContent && !isTooLong(draft.body, maxLength) && attaching.uploads.value.length === 0

  async function post() {
    const attempt = new AbortController()
    setProblem('')
    try {
      const chirp = await api.chirps.post(
        {
          body: draft.body,
          warning: draft.warning,
          media_ids: await describeAll(draft.media),
          reply_to_id: replyToId,
        },
        {
          idempotencyKey: draft.key,
          signal: attempt.signal,
          onRetry(retry) {
            setRetrying(attempt)
            patiently.onRetry?.(retry)
          },
        },
      )
      discard()
      noteReply(chirp)
      onPosted(chirp)
    } catch (error) {
      if (attempt.signal.aborted) return endCountdown()
      if (!hasStatus(error, 410, 422)) throw error
      renewKey()
      setProblem('An earlier try at this chirp did go through. Send it again to post this one too.')
    } finally {
      setRetrying(undefined)
    }
  }

  function submit(event: Event) {
    event.preventDefault()
    if (ready) run(post)
  }

  const prompt = replyToId ? 'Write a reply' : 'Write a chirp'
  return (
    <form class="chirp composer" onSubmit={submit} {...attaching.target}>
      <Avatar id={authorId} url={member.value?.avatar_url} />
      <div class="bubble stack tight">
        {isWarned && (
          <input
            aria-label="Warning"
            placeholder="A warning, shown in place of the text"
            dir="auto"
            maxLength={MAX_WARNING_LENGTH}
            value={draft.warning}
            onInput={(event) => warn(event.currentTarget.value)}
          />
        )}
        <ChirpInput
          aria-label={prompt}
          aria-describedby={countId}
          placeholder={replyToId ? `${prompt}…` : 'What’s the word?'}
          value={draft.body}
          readOnly={busy}
          focused={focused}
          onWrite={(body) => change(() => ({ body }))}
        />
        <Attachments of={attaching} />
        <Problem text={problem} />
        <div class={onCancel || retrying ? 'row crowded' : 'row'}>
          <Remaining id={countId} text={draft.body} />
          <AttachButton to={attaching} />
          <button
            type="button"
            class="quiet warn"
            aria-label="Add a warning"
            title="Add a warning"
            aria-pressed={isWarned}
            onClick={() => warn(isWarned ? undefined : '')}
          >
            <Icon name="warning" size={18} />
          </button>
          {onCancel && !retrying && (
            <button type="button" class="quiet" onClick={onCancel}>
              Cancel
            </button>
          )}
          {retrying && (
            <button type="button" class="quiet" onClick={() => retrying.abort()}>
              Stop
            </button>
          )}
          <button class="primary" aria-disabled={busy || !ready}>
            {busy ? 'Sending…' : replyToId ? 'Reply' : 'Chirp'}
          </button>
        </div>
      </div>
    </form>
  )
}

export function composeInDialog(authorId: number, files?: File[]): void {
  function posted() {
    closeDialog()
    toast('Your chirp is posted.')
    if (scrollY === 0) refreshes.value++
  }
  openDialog(
    'New chirp',
    <Composer
      authorId={authorId}
      slot="dialog"
      files={files}
      onCancel={closeDialog}
      onPosted={posted}
    />,
  )
}

/** Floats over every page on a phone. */
export function ComposeButton({ authorId }: { authorId: number }): VNode {
  return (
    <button
      class="primary compose"
      aria-label="New chirp"
      onClick={() => composeInDialog(authorId)}
    >
      <Icon name="pen" size={24} />
    </button>
  )
}
