import type { VNode } from 'preact'
import type { BulkAct, Comparison } from '../../../model/roster.js'
import { Check } from '../../shared/fields.js'
import { Form, Problem, type Entries } from '../../shared/form.js'
import { t } from '../../shared/words.js'
import { operator } from '../api.js'
import { inviteLabel, inviteList, mailbox } from '../invitations/import-list.js'
import {
  Lines,
  ListReader,
  MAX_SHOWN,
  SkippedRows,
  type Preview,
} from '../invitations/list-reader.js'
import { actOnMany, ACTS } from './acts.js'

type Named = Comparison['missing'][number]
const nameOf = ({ display_name, handle, email }: Named) => `${display_name} @${handle} <${email}>`

export const Compare = (): VNode => (
  <ListReader title={t('This year’s list')} read={operator.users.compare} preview={Differences} />
)

function Differences({ close, readAgain, ...found }: Preview<Comparison>) {
  const { matched, warnings, missing, spared, returning, new: newcomers, skipped } = found
  return (
    <>
      <p role="status">{t('Members who are on the list: {count, number}', { count: matched })}</p>
      {warnings.map((text) => (
        <Problem key={text} text={text} />
      ))}
      <Ticked
        title={t('Missing from the list: {count, number}', { count: missing.length })}
        act="mark_left"
        members={missing}
        doubts={warnings.join()}
        onDone={readAgain}
      />
      {spared.length > 0 && (
        <Lines
          title={t('Not found on the list, but kept')}
          lines={spared.map((it) => `${nameOf(it)}: ${it.reason}`)}
        />
      )}
      <Ticked
        title={t('On the list, but marked as left: {count, number}', { count: returning.length })}
        act="let_back"
        members={returning}
        onDone={readAgain}
      />
      <Lines
        title={t('New on the list: {count, number}', { count: newcomers.length })}
        lines={newcomers.map(mailbox)}
      />
      {newcomers.length > 0 && (
        <Form submit={inviteLabel(newcomers)} action={() => inviteList(found).then(readAgain)} />
      )}
      <SkippedRows rows={skipped} />
      <div class="row">
        <button onClick={close}>{t('Choose another list')}</button>
      </div>
    </>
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

  function apply({ has }: Entries) {
    const ids = members.flatMap(({ id }, at) => (at >= MAX_SHOWN || has(`${id}`) ? id : []))
    return actOnMany({ act, ids }).then(onDone)
  }
  return (
    <Form submit={submit} danger={act === 'mark_left'} action={apply}>
      {lines}
      <p class="soft">{effect}</p>
      {doubts && (
        <Check key={doubts} name="sure" label={t('I have read the warnings above')} required />
      )}
    </Form>
  )
}
