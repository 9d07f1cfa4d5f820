import type { Group } from '../../../client/index.js'
import { MAX_DESCRIPTION_LENGTH, MAX_GROUP_NAME_LENGTH } from '../../../model/bounds.js'
import { ask } from '../../shared/dialog.js'
import { Choice, Field, LongField } from '../../shared/fields.js'
import { navigate } from '../../shared/history.js'
import { api } from '../session.js'
import { groupPath, ownGroups } from './queries.js'
import { NotEncrypted } from './readers.js'

const VISIBILITIES = {
  private: 'Private: those added',
  open: 'Open: any member',
}

function Fields({ group }: { group?: Group }) {
  return (
    <>
      <Field
        name="name"
        label="Name"
        dir="auto"
        maxLength={MAX_GROUP_NAME_LENGTH}
        saved={group?.name}
        required
      />
      <LongField
        name="description"
        label="Description"
        maxLength={MAX_DESCRIPTION_LENGTH}
        saved={group?.description}
      />
      <Choice
        name="visibility"
        label="Who can read it"
        hint="A private group can never become open."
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
    title: 'New group',
    content: <Fields />,
    submit: 'Make it',
    async action({ text }) {
      const visibility = text('visibility') as Group['visibility']
      const { id } = await api.groups.create({
        name: text('name'),
        description: text('description'),
        visibility,
      })
      await ownGroups().reload()
      navigate(`${groupPath(id)}/members`)
    },
  })
}

export function askToEditGroup(group: Group): void {
  ask({
    title: 'Edit this group',
    content: <Fields group={group} />,
    submit: 'Save',
    action: ({ changed }) =>
      api.groups
        .update(group.id, {
          name: changed('name'),
          description: changed('description'),
          visibility: changed('visibility') as Group['visibility'] | undefined,
        })
        .then(() => ownGroups().reload()),
  })
}
