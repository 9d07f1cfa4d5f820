import type { VNode } from 'preact'
import { Icon, type IconName } from '../../shared/icon.js'
import { PickButton, PICTURES_AND_VIDEOS } from '../../shared/pick-button.js'
import { t } from '../../shared/words.js'
import { blankOccasion } from '../occasions/editor.js'
import type { Content, Draft } from './draft.js'
import { attach } from './uploading.js'

/** The buttons that add something to a draft. None takes anything away, however often it is pressed. */
export function Tools({ draft, isPollFixed }: { draft: Draft; isPollFixed: boolean }): VNode {
  const { poll = { options: [] }, original, warning = '' } = draft.content
  const event = draft.content.event ?? original?.event ?? blankOccasion()

  /** Each moves on to the `field` that it has added. */
  function tool(
    label: string,
    icon: IconName,
    name: string,
    added: Partial<Content>,
    field: string,
  ) {
    function add({ form }: HTMLButtonElement) {
      draft.change(added)
      requestAnimationFrame(() => form?.querySelector<HTMLElement>(`[name=${field}]`)?.focus())
    }
    return (
      <button
        type="button"
        class="quiet"
        aria-label={label}
        onClick={(it) => add(it.currentTarget)}
      >
        <Icon name={icon} size={18} /> {name}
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
        <Icon name="image" size={18} /> {t('Picture or video')}
      </PickButton>
      <PickButton
        label={t('Add a file')}
        accept=""
        multiple
        onPick={(files) => attach(draft, files, true)}
      >
        <Icon name="clip" size={18} /> {t('File')}
      </PickButton>
      {!isPollFixed && tool(t('Add a poll'), 'poll', t('Poll'), { poll }, 'option')}
      {tool(t('Add an event'), 'calendar', t('Event'), { event }, 'title')}
      {tool(t('Add a warning'), 'warning', t('Warning'), { warning }, 'warning')}
    </span>
  )
}
