import type { VNode } from 'preact'
import type { Invitee } from '../../../model/invitations.js'
import { counted } from '../../shared/counted.js'
import { Form } from '../../shared/form.js'
import { toast } from '../../shared/notices.js'
import { t } from '../../shared/words.js'
import { operator } from '../api.js'
import { Lines, ListReader, SkippedRows, type Preview } from './list-reader.js'

export const people = (count: number): string => counted(count, 'person', 'people')
export const mailbox = ({ name, email }: Invitee): string => `${name} <${email}>`

export async function inviteList(
  { list, chosen }: Preview<unknown>,
  hasMail: boolean,
): Promise<void> {
  const count = people((await operator.invitations.import(list, chosen)).invited.length)
  toast(
    hasMail
      ? `Invitations will be mailed to ${count}.`
      : `Links are made for ${count}. Download them under Sign-up.`,
  )
}

export function ImportList({ hasMail }: { hasMail: boolean }): VNode {
  return (
    <ListReader
      title={t('Invite a list of people')}
      read={(list, chosen) => operator.invitations.import(list, { ...chosen, dry_run: true })}
    >
      {({ invited, skipped, ...source }, close) => (
        <Form
          submit={invited.length > 0 ? `Invite ${people(invited.length)}` : t('Close')}
          action={async () =>
            invited.length > 0 ? inviteList(source, hasMail).then(close) : close()
          }
          onCancel={invited.length > 0 ? close : undefined}
        >
          <Lines
            title={`${invited.length > 0 ? people(invited.length) : 'Nobody'} to invite`}
            lines={invited.map(mailbox)}
          />
          <SkippedRows rows={skipped} />
          {!hasMail && invited.length > 0 && (
            <p class="soft">{t('This site sends no mail, so you get the links to pass on.')}</p>
          )}
        </Form>
      )}
    </ListReader>
  )
}
