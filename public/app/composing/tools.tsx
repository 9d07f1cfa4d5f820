import type { ComponentChildren, VNode } from 'preact'
import { Icon, type IconName } from '../../shared/icon.js'
import { PickButton, PICTURES_AND_VIDEOS } from '../../shared/pick-button.js'
import { t } from '../../shared/words.js'
import { blankOccasion } from '../occasions/editor.js'
import type { Content, Draft } from './draft.js'
import { attach } from './uploading.js'

const face = (icon: IconName, name: string) => [<Icon name={icon} size={18} />, ` ${name}`]

/** The buttons that add something to a draft. None takes anything away, however often it is pressed. */
export function Tools({ draft, isPollFixed }: { draft: Draft; isPollFixed: boolean }): VNode {
  const { poll = { options: [] }, original, warning = '' } = draft.content
  const event = draft.content.event ?? original?.event ?? blankOccasion()

  function tool(label: string, children: ComponentChildren, part: Partial<Content>, field: string) {
    function add({ currentTarget }: Event) {
      const { form } = currentTarget as HTMLButtonElement
      draft.change(part)
      requestAnimationFrame(() => form?.querySelector<HTMLElement>(`[name=${field}]`)?.focus())
    }
    return (
      <button type="button" class="quiet" aria-label={label} onClick={add}>
        {children}
      </button>
    )
  }

  return (
    <span class="row" inert={!!draft.sending.value}>
      <PickButton
        label={t('Add a picture or video')}
        accept={PICTURES_AND_VIDEOS}
        multiple
        onPick={(files) => attach(draft, files)}
      >
        {face('image', t('Picture or video'))}
      </PickButton>
      <PickButton
        label={t('Add a file')}
        accept=""
        multiple
        onPick={(files) => attach(draft, files, true)}
      >
        {face('clip', t('File'))}
      </PickButton>
      {!isPollFixed && tool(t('Add a poll'), face('poll', t('Poll')), { poll }, 'option')}
      {tool(t('Add an event'), face('calendar', t('Event')), { event }, 'title')}
      {tool(t('Add a warning'), face('warning', t('Warning')), { warning }, 'warning')}
    </span>
  )
}
