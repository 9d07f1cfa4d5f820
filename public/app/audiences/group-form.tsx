import type { Group } from '../../../client/index.js'
import { MAX_DESCRIPTION_LENGTH, MAX_GROUP_NAME_LENGTH } from '../../../model/bounds.js'
import { ask } from '../../shared/dialog.js'
import { Choice, Field, LongField } from '../../shared/fields.js'
import { navigate } from '../../shared/history.js'
import { t } from '../../shared/words.js'
import { api } from '../session.js'
import { groupPath, ownGroups } from './queries.js'
import { NotEncrypted } from './readers.js'

const VISIBILITIES = {
  private: t('Private: only people who are added'),
  open: t('Open: any member'),
}

function Fields({ group }: { group?: Group }) {
  return (
    <>
      <Field
        name="name"
        label={t('Name')}
        dir="auto"
        maxLength={MAX_GROUP_NAME_LENGTH}
        saved={group?.name}
        required
      />
      <LongField
        name="description"
        label={t('Description')}
        maxLength={MAX_DESCRIPTION_LENGTH}
        saved={group?.description}
      />
      <Choice
        name="visibility"
        label={t('Who can read it')}
        hint={t('A private group can never become open.')}
        options={VISIBILITIES}
        saved={group?.visibility}
        disabled={group?.visibility === 'private'}
      />
      <NotEncrypted />
    </>
  )
}

export function askToMakeGroup(): void {
  ask({
    title: t('New group'),
    content: <Fields />,
    submit: t('Create the group'),
    async action({ text, texts }) {
      const visibility = text('visibility') as Group['visibility']
      const { id } = await api.groups.create({ ...texts('name', 'description'), visibility })
      await ownGroups().reload()
      navigate(`${groupPath(id)}/members`)
    },
  })
}

export function askToEditGroup(group: Group): void {
  ask({
    title: t('Edit this group'),
    content: <Fields group={group} />,
    submit: t('Save'),
    async action({ changed }) {
      await api.groups.update(group.id, {
        name: changed('name'),
        description: changed('description'),
        visibility: changed('visibility') as Group['visibility'] | undefined,
      })
      await ownGroups().reload()
    },
  })
}
