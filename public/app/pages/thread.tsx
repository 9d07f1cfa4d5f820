import type { VNode } from 'preact'
import { useRoute } from 'preact-iso'
import { useLayoutEffect } from 'preact/hooks'
import { ID_TEXT } from '../../../model/bounds.js'
import type { Thread } from '../../../model/threads.js'
import { ActionButton } from '../../shared/form.js'
import { Icon } from '../../shared/icon.js'
import { More } from '../../shared/listing.js'
import { toast } from '../../shared/notices.js'
import { Page } from '../../shared/page.js'
import { Loaded, useKept } from '../../shared/resource.js'
import { useLatest } from '../chirps/latest.js'
import { arrivals } from '../live/news.js'
import { api, member } from '../session.js'
import { Conversation, isChirp, MAX_REPLIES } from '../threads/conversation.js'
import { ThreadRows } from '../threads/rows.js'
import { MissingPage } from './missing.js'

export function ThreadPage(): VNode {
  const { id = '' } = useRoute().params
  return ID_TEXT.test(id) ? <LiveThread key={id} id={Number(id)} /> : <MissingPage />
}

function LiveThread({ id }: { id: number }) {
  const conversation = useKept(() => new Conversation(id), `thread ${id}`)
  useLayoutEffect(() => {
    void conversation.reload()
    return arrivals.subscribe((chirp) =>
      chirp ? conversation.add(chirp) : void conversation.reload(),
    )
  }, [conversation])

  const { data, problem } = conversation.value
  const silence = data && member.value && (
    <SilenceButton
      thread={data}
      onChange={(silenced) => (conversation.value = { data: { ...data, silenced } })}
    />
  )
  return (
    <Page title="Thread" actions={silence}>
      <Loaded from={conversation}>
        {(thread) =>
          thread ? (
            <>
              <ThreadRows thread={thread} onPosted={(reply) => conversation.add(reply, true)} />
              {thread.descendants.length === 0 && <p class="aside soft">No replies yet.</p>}
              {thread.descendants.length >= MAX_REPLIES ? (
                <p class="aside soft">
                  This thread is too long to show whole. Open a reply to read on from it.
                </p>
              ) : (
                thread.next_after &&
                !problem && <More page={thread.next_after} load={() => conversation.loadMore()} />
              )}
            </>
          ) : (
            <p class="gone">This chirp was deleted, or never existed.</p>
          )
        }
      </Loaded>
    </Page>
  )
}

function SilenceButton({
  thread,
  onChange,
}: {
  thread: Thread
  onChange: (silenced: boolean) => void
}) {
  const { silenced } = thread
  const latest = useLatest()
  const living = [thread.chirp, ...thread.descendants]
    .filter(isChirp)
    .find((it) => !it.hidden && latest(it))
  if (!living) return null
  const toggle = async () => {
    await api.chirps[silenced ? 'unsilence' : 'silence'](living.id)
    onChange(!silenced)
    toast(silenced ? 'You will hear from this thread again.' : 'This thread will not notify you.')
  }
  return (
    <ActionButton class="quiet" action={toggle}>
      <Icon name="bell" size={17} /> {silenced ? 'Unsilence' : 'Silence'}
    </ActionButton>
  )
}
