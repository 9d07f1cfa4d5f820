import type { VNode } from 'preact'
import type { Imported, ImportQuery, Invitee } from '../../../model/invitations.js'
import { Form } from '../../shared/form.js'
import { toast } from '../../shared/notices.js'
import { t } from '../../shared/words.js'
import { hasMail, operator } from '../api.js'
import { Lines, ListReader, SkippedRows, type Preview, type ReadList } from './list-reader.js'

export const inviteLabel = ({ length: count }: Invitee[]): string =>
  t('Invite {count, plural, one {# person} other {# people}}', { count })
export const mailbox = ({ name, email }: Invitee): string => `${name} <${email}>`

export async function inviteList({ list, chosen }: ReadList): Promise<void> {
  const count = (await operator.invitations.import(list, chosen)).invited.length
  toast(
    hasMail()
      ? t('Invitations will be mailed to {count, plural, one {# person} other {# people}}.', {
          count,
        })
      : t(
          'Links are made for {count, plural, one {# person} other {# people}}. Download them under Sign-up.',
          { count },
        ),
  )
}

const read = (list: Blob | string, chosen: ImportQuery) =>
  operator.invitations.import(list, { ...chosen, dry_run: true })

function Invitees({ invited, skipped, close, ...source }: Preview<Imported>) {
  const count = invited.length
  if (count === 0)
    return (
      <Form submit={t('Close')} action={async () => close()}>
        <Lines title={t('Nobody to invite')} lines={[]} />
        <SkippedRows rows={skipped} />
      </Form>
    )
  const title = t('{count, plural, one {# person} other {# people}} to invite', { count })
  return (
    <Form
      submit={inviteLabel(invited)}
      action={() => inviteList(source).then(close)}
      onCancel={close}
    >
      <Lines title={title} lines={invited.map(mailbox)} />
      <SkippedRows rows={skipped} />
      {!hasMail() && (
        <p class="soft">{t('This site sends no mail, so you get the links to pass on.')}</p>
      )}
    </Form>
  )
}

export const ImportList = (): VNode => (
  <ListReader title={t('Invite a list of people')} read={read} preview={Invitees} />
)
