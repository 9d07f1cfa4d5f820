import { signal } from '@preact/signals'
import type { VNode } from 'preact'
import type { User } from '../../../model/users.js'
import { ask } from '../../shared/dialog.js'
import { ActionButton } from '../../shared/form.js'
import { toast } from '../../shared/notices.js'
import { Section } from '../../shared/page.js'
import { saveFile } from '../../shared/save-file.js'
import { locale, t } from '../../shared/words.js'
import { api, deleteAccount } from '../session.js'
import { ProofField, proofIn } from './credentials.js'

/** Undefined unless an export is under way. It goes on if the member leaves the page. */
const received = signal<number>()

/** A plain link could not carry the access token. The file is made as it is sent, so its size is not known. */
async function download(handle: string) {
  const { body } = await api.me.openExport()
  let bytes = 0
  const counter = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, out) {
      received.value = bytes += chunk.length
      out.enqueue(chunk)
    },
  })
  saveFile(await new Response(body?.pipeThrough(counter)).blob(), `chirpy-${handle}.zip`)
}

function confirmDeletion() {
  ask({
    title: t('Delete your account?'),
    submit: t('Delete forever'),
    danger: true,
    text: t('Your chirps, likes, follows and pictures are deleted too. This cannot be undone.'),
    content: <ProofField />,
    async action(entries) {
      const isSure = await deleteAccount(proofIn(entries))
      toast(
        isSure
          ? t('Your account is deleted.')
          : t('The answer was lost. If you can no longer log in, your account is deleted.'),
      )
    },
  })
}

async function exportAll(handle: string) {
  if (received.value !== undefined) return
  received.value = 0
  await download(handle).finally(() => (received.value = undefined))
  toast(t('Your data is downloaded.'))
}

const megabytes = new Intl.NumberFormat(locale, {
  style: 'unit',
  unit: 'megabyte',
  minimumFractionDigits: 1,
  maximumFractionDigits: 1,
})

export function YourData({ me }: { me: User }): VNode {
  return (
    <Section title={t('Your data')}>
      <div class="row">
        <ActionButton action={() => exportAll(me.handle)}>{t('Download everything')}</ActionButton>
        <button class="danger" onClick={confirmDeletion}>
          {t('Delete account')}
        </button>
      </div>
      {received.value !== undefined && (
        <p class="soft">
          <progress aria-label={t('Downloading your data')} />
          {t('{size} so far', { size: megabytes.format(received.value / 2 ** 20) })}
        </p>
      )}
    </Section>
  )
}
