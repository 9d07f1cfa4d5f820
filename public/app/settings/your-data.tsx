import type { VNode } from 'preact'
import type { User } from '../../../model/users.js'
import { ask } from '../../shared/dialog.js'
import { ActionButton } from '../../shared/form.js'
import { toast } from '../../shared/notices.js'
import { Section } from '../../shared/page.js'
import { api, deleteAccount } from '../session.js'
import { ProofField, proofIn } from './proof.js'

/** A plain link could not carry the access token. */
async function download(handle: string) {
  const file = await (await api.me.openZipExport()).blob()
  const link = document.createElement('a')
  link.href = URL.createObjectURL(file)
  link.download = `chirpy-${handle}.zip`
  link.click()
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000)
}

function confirmDeletion() {
  ask({
    title: 'Delete your account?',
    submit: 'Delete for good',
    danger: true,
    content: (
      <>
        <p>Your chirps, likes, follows and pictures go with it. This cannot be undone.</p>
        <ProofField />
      </>
    ),
    async action(entries) {
      await deleteAccount(proofIn(entries))
      toast('Your account is deleted.')
    },
  })
}

export function YourData({ me }: { me: User }): VNode {
  return (
    <Section title="Your data">
      <div class="row">
        <ActionButton action={() => download(me.handle)}>Download everything</ActionButton>
        <button class="danger" onClick={confirmDeletion}>
          Delete account
        </button>
      </div>
    </Section>
  )
}
