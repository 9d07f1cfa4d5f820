import type { VNode } from 'preact'
import { useEffect, useId, useRef, useState } from 'preact/hooks'
import { chirpLength, isBlank, isTooLong } from '../../../model/chirp-text.js'
import type { Chirp } from '../../../model/chirps.js'
import { Avatar } from '../../shared/bird.js'
import { hasStatus } from '../../shared/failure.js'
import { Problem, useTask } from '../../shared/form.js'
import { endCountdown, patiently } from '../../shared/notices.js'
import { api } from '../session.js'
import { useSite } from '../site.js'
import { useDraft } from './draft.js'
import { noteReply } from './latest.js'

interface ComposerProps {
  authorId: number
  replyToId?: number
  focused?: boolean
  onPosted: (chirp: Chirp) => void
}

export function Composer({ authorId, replyToId, focused, onPosted }: ComposerProps): VNode {
  const { max_chirp_length: maxLength } = useSite()
  const { draft, write, renewKey, discard } = useDraft(`${authorId}.${replyToId ?? 'new'}`)
  const [problem, setProblem] = useState('')
  const [busy, run] = useTask(setProblem)
  const [retrying, setRetrying] = useState<AbortController>()
  const input = useRef<HTMLTextAreaElement>(null)
  const countId = useId()
  useEffect(() => void (focused && input.current?.focus()), [focused])

  const left = maxLength - chirpLength(draft.body)
  const ready = !isBlank(draft.body) && !isTooLong(draft.body, maxLength)

  async function post() {
    const attempt = new AbortController()
    setProblem('')
    try {
      const chirp = await api.chirps.post(
        { body: draft.body, reply_to_id: replyToId },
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
    <form class="chirp composer" onSubmit={submit}>
      <Avatar id={authorId} />
      <div class="bubble stack tight">
        <textarea
          ref={input}
          aria-label={prompt}
          aria-describedby={countId}
          placeholder={replyToId ? `${prompt}…` : 'What’s the word?'}
          dir="auto"
          value={draft.body}
          readOnly={busy}
          onInput={(event) => write(event.currentTarget.value)}
          onKeyDown={(event) => {
            if (event.key === 'Enter' && (event.ctrlKey || event.metaKey)) submit(event)
          }}
        />
        <Problem text={problem} />
        <div class="row">
          <span id={countId} class={left < 0 ? 'grow soft count over' : 'grow soft count'}>
            {left < 0 ? `${-left} too many` : `${left} left`}
          </span>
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
