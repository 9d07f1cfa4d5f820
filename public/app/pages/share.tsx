import type { VNode } from 'preact'
import { SHARE_PAGE, SHARED_CACHE } from '../../../model/web-paths.js'
import { navigate } from '../../shared/history.js'
import { Icon, type IconName } from '../../shared/icon.js'
import { Empty, Page } from '../../shared/page.js'
import { useOnce } from '../../shared/query.js'
import { t } from '../../shared/words.js'
import {
  conversationPath,
  groupIcon,
  groupPath,
  ownGroups,
  recentConversations,
  titleOf,
} from '../audiences/queries.js'
import { compose } from '../composing/dialogs.js'
import { newChirpDraft, type To } from '../composing/draft.js'
import { attach } from '../composing/uploading.js'

interface Shared {
  text: string
  files: File[]
}

/** What the service worker was given by the phone's share sheet. */
async function readShared(): Promise<Shared | null> {
  const kept = isSecureContext && (await caches.match(SHARE_PAGE, { cacheName: SHARED_CACHE }))
  if (!kept) return null
  const form = await kept.formData()
  const texts = ['title', 'text', 'url']
    .map((name) => form.get(name))
    .filter((it) => typeof it === 'string')
  // Apps repeat the title or the address in the text.
  const parts = [...new Set(texts)].filter(
    (it, _, all) => !all.some((other) => other !== it && other.includes(it)),
  )
  const files = form
    .getAll('pictures')
    .filter((it): it is File => it instanceof File && it.size > 0)
  return { text: parts.join(' ').trim(), files }
}

/** It joins that place's draft, and nothing is posted yet. */
function share({ text, files }: Shared, { group_id, conversation_id }: To) {
  const draft = newChirpDraft(group_id ?? conversation_id)
  draft.change({ body: [draft.content.body, text].filter(Boolean).join('\n') })
  attach(draft, files)
  void caches.delete(SHARED_CACHE)
  if (conversation_id) return navigate(conversationPath(conversation_id), { replace: true })
  navigate(group_id ? groupPath(group_id) : '/app/', { replace: true })
  compose(group_id)
}

export function SharePage(): VNode {
  const shared = useOnce(readShared).value.data
  const place = (icon: IconName, name: string, to: To) => (
    <button key={JSON.stringify(to)} onClick={() => shared && share(shared, to)}>
      <Icon name={icon} /> <bdi>{name}</bdi>
    </button>
  )
  const places = [
    place('globe', t('Everyone'), {}),
    recentConversations(10).map((it) => place('mail', titleOf(it), { conversation_id: it.id })),
    ownGroups().data?.map((it) => place(groupIcon(it), it.name, { group_id: it.id })),
  ]
  return (
    <Page title={t('Choose where to share')} width="narrow" parent="/app/">
      {shared === null && (
        <Empty title={t('Nothing to share')}>
          {t('Share a link or a photo from another app.')}
        </Empty>
      )}
      {shared && (
        <div class="card stack">
          <blockquote class="prose" dir="auto">
            {[shared.text, ...shared.files.map(({ name }) => name)].filter(Boolean).join('\n')}
          </blockquote>
          <div class="menu">{places}</div>
        </div>
      )}
    </Page>
  )
}
