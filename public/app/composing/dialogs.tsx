import { signal } from '@preact/signals'
import type { VNode } from 'preact'
import { useEffect } from 'preact/hooks'
import type { Chirp } from '../../../model/chirps.js'
import { closeDialog, closeIfShown, openDialog } from '../../shared/dialog.js'
import { address } from '../../shared/history.js'
import { Icon } from '../../shared/icon.js'
import { toast } from '../../shared/notices.js'
import { groupPath, ownGroups } from '../audiences/queries.js'
import type { ComposerProps } from './composer.js'
import { editDraft, newChirpDraft, type Writing } from './draft.js'

/** Counts the member's new chirps from this tab, which a feed shows without being asked. */
export const ownPosts = signal(0)

const fetchComposer = () => import('./composer.js')

/** Cancel discards the draft. Back and Escape only put it away. */
function open(title: string, props: Omit<ComposerProps, 'onSent'>, onSent: () => void) {
  fetchComposer().then(
    ({ Composer }) => {
      const content: VNode = (
        <Composer
          {...props}
          focused
          onCancel={closeDialog}
          onSent={() => (closeIfShown(content), onSent())}
        />
      )
      openDialog(title, content)
    },
    () => toast('That did not load. Reload the page, and try again.'),
  )
}

/** `files` replace the pictures of a draft that has no words. */
export function compose(files: File[] = [], group_id?: number): void {
  const draft = newChirpDraft(group_id)
  if (files.length > 0 && !draft.hasWords) draft.discard()
  draft.attach(files)
  open('New chirp', { kind: 'chirp', draft, to: { group_id } }, () => {
    toast('Your chirp is posted.')
    ownPosts.value++
  })
}

const textOf = ({ body, warning, media, documents, poll }: Writing) =>
  JSON.stringify([body, warning, media, documents, poll])

export function edit(chirp: Chirp): void {
  const draft = editDraft(chirp)
  const { original } = draft.content.value
  const isBegun =
    original && (textOf(original) !== textOf(draft.content.value) || draft.uploads.value.length > 0)
  const { body, warning, media = [], files: documents = [], poll: had } = chirp
  const poll = had && { options: had.options.map(({ text }) => text), multiple: had.multiple }
  const now = { body, warning, media, documents, poll }
  if (!isBegun) draft.change({ ...now, original: now })
  open('Edit this chirp', { kind: 'edit', draft, chirpId: chirp.id, to: chirp }, () =>
    toast('Your chirp is saved.'),
  )
}

/** On the page of a group that the member is in, it writes there. */
export function ComposeButton(): VNode {
  useEffect(() => void fetchComposer().catch(() => undefined), [])
  const groupId = ownGroups().data?.find(({ id }) => address.value.path === groupPath(id))?.id
  const hasDraft = !newChirpDraft(groupId).isEmpty
  return (
    <button class="primary compose" aria-haspopup="dialog" onClick={() => compose([], groupId)}>
      <Icon name="pen" size={22} /> <span class="label">New chirp</span>
      {hasDraft && <span class="badge">Draft</span>}
    </button>
  )
}
