import type { VNode } from 'preact'
import type { Invitee } from '../../../model/invitations.js'
import { Form } from '../../shared/form.js'
import { toast } from '../../shared/notices.js'
import { t } from '../../shared/words.js'
import { operator } from '../api.js'
import { Lines, ListReader, SkippedRows, type Preview } from './list-reader.js'

export const inviteLabel = ({ length: count }: Invitee[]): string =>
  t('Invite {count, plural, one {# person} other {# people}}', { count })
export const mailbox = ({ name, email }: Invitee): string => `${name} <${email}>`

export async function inviteList(
  { list, chosen }: Preview<unknown>,
  hasMail: boolean,
): Promise<void> {
  const count = (await operator.invitations.import(list, chosen)).invited.length
  toast(
    hasMail
      ? t('Invitations will be mailed to {count, plural, one {# person} other {# people}}.', {
          count,
        })
      : t(
          'Links are made for {count, plural, one {# person} other {# people}}. Download them under Sign-up.',
          { count },
        ),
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
          submit={invited.length > 0 ? inviteLabel(invited) : t('Close')}
          action={async () =>
            invited.length > 0 ? inviteList(source, hasMail).then(close) : close()
          }
          onCancel={invited.length > 0 ? close : undefined}
        >
          <Lines
            title={
              invited.length > 0
                ? t('{count, plural, one {# person} other {# people}} to invite', {
                    count: invited.length,
                  })
                : t('Nobody to invite')
            }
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
