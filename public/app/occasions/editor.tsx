import type { VNode } from 'preact'
import type { NewOccasion } from '../../../client/index.js'
import { OCCASION } from '../../../model/bounds.js'
import { Field } from '../../shared/fields.js'
import { ownTimeZone, t } from '../../shared/words.js'
import type { Draft } from '../composing/draft.js'
import { fromInput, toInput } from './times.js'

export const blankOccasion = (): NewOccasion => ({
  title: '',
  starts_at: '',
  time_zone: ownTimeZone(),
})

export function OccasionEditor({ draft, event }: { draft: Draft; event: NewOccasion }): VNode {
  const field = (name: keyof NewOccasion, read = (value: string): unknown => value) => ({
    name,
    onInput: ({ currentTarget }: { currentTarget: HTMLInputElement }) =>
      draft.change({ event: { ...event, [name]: read(currentTarget.value) } }),
  })
  const text = (name: 'title' | 'place') =>
    ({ ...field(name), dir: 'auto', maxLength: OCCASION[name], value: event[name] ?? '' }) as const
  const time = (name: 'starts_at' | 'ends_at') =>
    ({
      ...field(name, fromInput),
      type: 'datetime-local',
      defaultValue: toInput(event[name]),
    }) as const
  const isPosted = !!draft.content.original?.event
  return (
    <div class="stack tight">
      <Field label={t('Title')} required {...text('title')} />
      <div class="fields">
        <Field label={t('event|Starts')} required {...time('starts_at')} />
        <Field label={t('event|Ends (optional)')} {...time('ends_at')} />
      </div>
      <div class="fields">
        <Field label={t('Place (optional)')} {...text('place')} />
        <Field
          label={t('Maximum number of people (optional)')}
          type="number"
          min={1}
          max={OCCASION.capacity}
          value={event.capacity ?? ''}
          {...field('capacity', (value) => Number(value) || null)}
        />
      </div>
      <div class="row">
        <button type="button" class="quiet" onClick={() => draft.change({ event: undefined })}>
          {isPosted ? t('Cancel the event') : t('Remove the event')}
        </button>
      </div>
    </div>
  )
}
