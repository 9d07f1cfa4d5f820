import type { VNode } from 'preact'
import { useEffect } from 'preact/hooks'
import type { Chirp } from '../../../model/chirps.js'
import { splitQuote } from '../../../model/quotes.js'
import { closeIfShown, openDialog, whenLoaded } from '../../shared/dialog.js'
import { Icon } from '../../shared/icon.js'
import { toast } from '../../shared/notices.js'
import { t } from '../../shared/words.js'
import { groupOf, openGroupId } from '../audiences/queries.js'
import { chirpPath } from '../paths.js'
import type { ComposerProps } from './composer.js'
import { editDraft, newChirpDraft, quoteDraft } from './draft.js'

/** Fetched at once, the composer's files would take the connections that the page's own chirps need. */
const PREFETCH_MS = 1000
const fetchComposer = () => import('./composer.js')

/** Cancel discards the draft. Back and Escape only put it away. */
function open(title: string, props: ComposerProps, done = t('Your chirp is posted.')) {
  whenLoaded(fetchComposer(), ({ Composer }) => {
    const close = () => closeIfShown(content)
    const content: VNode = (
      <Composer {...props} focused isCancellable onPutAway={close} onSent={() => toast(done)} />
    )
    openDialog(title, content)
  })
}

export function compose(group_id?: number): void {
  open(t('New chirp'), { kind: 'chirp', draft: newChirpDraft(group_id), to: { group_id } })
}

export function quote(id: number): void {
  const draft = quoteDraft(id)
  draft.change({ quote: location.origin + chirpPath(id) })
  open(t('Quote this chirp'), { kind: 'chirp', draft, to: {} })
}

export function edit(chirp: Chirp): void {
  const draft = editDraft(chirp)
  const { warning, media = [], files: documents = [], poll: had, event } = chirp
  const poll = had && { options: had.options.map(({ text }) => text), multiple: had.multiple }
  const now = { quote: undefined, ...splitQuote(chirp), warning, media, documents, poll, event }
  if (!draft.isBegun) draft.change({ ...now, original: now })
  open(
    t('Edit this chirp'),
    { kind: 'edit', draft, chirpId: chirp.id, to: chirp },
    t('Your chirp is saved.'),
  )
}

/** On a group's page it writes there, unless that is known to be an open one that the member is not in. */
export function ComposeButton(): VNode {
  useEffect(
    () => void setTimeout(() => void fetchComposer().catch(() => undefined), PREFETCH_MS),
    [],
  )
  const pageId = openGroupId()
  const group = pageId ? groupOf(pageId) : undefined
  const groupId = group && !group.membership ? undefined : pageId
  const hasDraft = !newChirpDraft(groupId).isEmpty
  return (
    <button class="primary compose" aria-haspopup="dialog" onClick={() => compose(groupId)}>
      <Icon name="pen" size={22} /> <span class="label">{t('New chirp')}</span>
      {hasDraft && <span class="badge">{t('Draft')}</span>}
    </button>
  )
}
