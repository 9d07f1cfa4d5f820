import type { VNode } from 'preact'
import type { BulkAct } from '../../../model/roster.js'
import { ask, tell } from '../../shared/dialog.js'
import { Choice } from '../../shared/fields.js'
import { ActionButton } from '../../shared/form.js'
import { toast } from '../../shared/notices.js'
import { t } from '../../shared/words.js'
import { operator } from '../api.js'
import { Lines } from '../invitations/list-reader.js'

export const ACTS: Record<BulkAct['act'], [label: string, effect: string]> = {
  mark_left: [
    t('Mark as left'),
    t(
      'Their sessions and tokens end, and they cannot log in. Their chirps stay, and their profile says that they have left.',
    ),
  ],
  let_back: [t('Let back in'), t('They can log in again.')],
  add_to_group: [t('Add to a group'), t('Only its owners can add people to a private group.')],
  give_red: [t('Give Chirpy Red'), t('They have it until you take it away.')],
  take_red: [t('Take Chirpy Red'), t('They lose it at once, even if they paid for it.')],
}

export async function actOnMany(order: BulkAct): Promise<void> {
  const { done, skipped } = await operator.users.bulk(order)
  const summary = t('It is done for {count, plural, one {# member} other {# members}}.', {
    count: done.length,
  })
  if (skipped.length === 0) return toast(summary)
  const reasons = skipped.map(({ reason }) => reason)
  tell(
    summary,
    <Lines title={t('{count, number} skipped', { count: skipped.length })} lines={reasons} />,
  )
}

async function groupChoice() {
  const options: Record<string, string> = {}
  for await (const { id, name } of await operator.groups.list()) options[id] = name
  return (
    Object.keys(options).length > 0 && <Choice name="group" label={t('Group')} options={options} />
  )
}

export function ActButtons({ ids }: { ids: number[] }): VNode {
  async function confirm(act: BulkAct['act']) {
    if (ids.length === 0) return toast(t('Select some members first.'))
    const group = act === 'add_to_group' ? await groupChoice() : null
    if (group === false) return toast(t('There is no open group to add them to.'))
    const [submit, effect] = ACTS[act]
    ask({
      title: t('{count, plural, one {# member} other {# members}} selected', { count: ids.length }),
      content: [group, <p>{effect}</p>],
      submit,
      danger: act === 'mark_left',
      action: ({ number }) => actOnMany({ act, ids, group_id: number('group') }),
    })
  }
  return (
    <div class={ids.length > 0 ? 'row acts' : 'row acts idle'}>
      {Object.entries(ACTS).map(([act, [label]]) => (
        <ActionButton key={act} action={() => confirm(act as BulkAct['act'])} stale={[]}>
          {label}
        </ActionButton>
      ))}
    </div>
  )
}
