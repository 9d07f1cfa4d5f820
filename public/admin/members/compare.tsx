import type { VNode } from 'preact'
import type { BulkAct, Comparison } from '../../../model/roster.js'
import { Check } from '../../shared/fields.js'
import { Form, Problem } from '../../shared/form.js'
import { t } from '../../shared/words.js'
import { operator, savedSettings } from '../api.js'
import { inviteLabel, inviteList, mailbox } from '../invitations/import-list.js'
import { Lines, ListReader, MAX_SHOWN, SkippedRows } from '../invitations/list-reader.js'
import { actOnMany, ACTS } from './acts.js'

type Named = Comparison['missing'][number]
const nameOf = ({ display_name, handle, email }: Named) => `${display_name} @${handle} <${email}>`

export function Compare(): VNode {
  const hasMail = !!savedSettings().data?.mail
  return (
    <ListReader title={t('This year’s list')} read={operator.users.compare}>
      {(found, close, readAgain) => (
        <>
          <p role="status">
            {t('Members who are on the list: {count, number}', { count: found.matched })}
          </p>
          {found.warnings.map((text) => (
            <Problem key={text} text={text} />
          ))}
          <Ticked
            title={t('Missing from the list: {count, number}', { count: found.missing.length })}
            act="mark_left"
            members={found.missing}
            doubts={found.warnings.join()}
            onDone={readAgain}
          />
          {found.spared.length > 0 && (
            <Lines
              title={t('Not found on the list, but kept')}
              lines={found.spared.map((it) => `${nameOf(it)}: ${it.reason}`)}
            />
          )}
          <Ticked
            title={t('On the list, but marked as left: {count, number}', {
              count: found.returning.length,
            })}
            act="let_back"
            members={found.returning}
            onDone={readAgain}
          />
          <Lines
            title={t('New on the list: {count, number}', { count: found.new.length })}
            lines={found.new.map(mailbox)}
          />
          {found.new.length > 0 && (
            <Form
              submit={inviteLabel(found.new)}
              action={() => inviteList(found, hasMail).then(readAgain)}
            />
          )}
          <SkippedRows rows={found.skipped} />
          <div class="row">
            <button onClick={close}>{t('Choose another list')}</button>
          </div>
        </>
      )}
    </ListReader>
  )
}

interface TickedProps {
  title: string
  act: BulkAct['act']
  members: Named[]
  doubts?: string
  onDone: () => Promise<void>
}

/** Acts on those who are left ticked, and on any who are too many to show. */
function Ticked({ title, act, members, doubts, onDone }: TickedProps) {
  const [submit, effect] = ACTS[act]
  const lines = (
    <Lines
      title={title}
      lines={members.map((it) => (
        <Check key={it.id} name={`${it.id}`} label={nameOf(it)} isOn />
      ))}
    />
  )
  if (members.length === 0) return lines
  return (
    <Form
      submit={submit}
      danger={act === 'mark_left'}
      action={({ text }) => {
        const ids = members.flatMap(({ id }, at) => (at >= MAX_SHOWN || text(`${id}`) ? id : []))
        return actOnMany({ act, ids }).then(onDone)
      }}
    >
      {lines}
      <p class="soft">{effect}</p>
      {doubts && (
        <Check key={doubts} name="sure" label={t('I have read the warnings above')} required />
      )}
    </Form>
  )
}
