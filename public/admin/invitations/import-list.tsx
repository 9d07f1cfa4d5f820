import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { Imported } from '../../../model/invitations.js'
import { counted } from '../../shared/counted.js'
import { LongField } from '../../shared/fields.js'
import { Form, Problem, useTask } from '../../shared/form.js'
import { toast } from '../../shared/notices.js'
import { Section } from '../../shared/page.js'
import { PickButton } from '../../shared/pick-button.js'
import { operator } from '../api.js'

const MAX_SHOWN = 500
const people = (count: number) => counted(count, 'person', 'people')

export function ImportList({ hasMail }: { hasMail: boolean }): VNode {
  const [preview, setPreview] = useState<Imported & { list: Blob | string }>()
  const [problem, setProblem] = useState('')
  const [, run] = useTask(setProblem)
  async function look(list: Blob | string) {
    setProblem('')
    setPreview({ ...(await operator.invitations.import(list, { dry_run: true })), list })
  }
  async function invite(list: Blob | string) {
    const count = people((await operator.invitations.import(list)).invited.length)
    setPreview(undefined)
    toast(
      hasMail
        ? `Invitations will be mailed to ${count}.`
        : `Links are made for ${count}. Download them below.`,
    )
  }
  return (
    <Section title="Invite a list of people">
      {preview && (
        <Form
          submit={`Invite ${people(preview.invited.length)}`}
          action={() => invite(preview.list)}
          onCancel={() => setPreview(undefined)}
        >
          <Lines
            title={`${people(preview.invited.length)} to invite`}
            lines={preview.invited.map(({ name, email }) => `${name} <${email}>`)}
          />
          <Lines
            title={`${counted(preview.skipped.length, 'row')} skipped`}
            lines={preview.skipped.map(({ row, reason }) => `Row ${row}: ${reason}`)}
          />
          {!hasMail && (
            <p class="soft">This site sends no mail, so you get the links to pass on.</p>
          )}
        </Form>
      )}
      {/* Hidden and not removed, so that Cancel finds what was pasted. */}
      <div hidden={!!preview}>
        <div class="stack">
          <div class="row">
            <PickButton
              accept=".xlsx,.csv,.tsv,.txt"
              onPick={([file]) => file && run(() => look(file))}
            >
              Choose a spreadsheet
            </PickButton>
            <span class="soft">.xlsx or CSV. You see who is in it before anyone is invited.</span>
          </div>
          <Problem text={problem} />
          <Form submit="Preview" action={({ text }) => look(text('list'))}>
            <LongField name="list" label="Or paste rows or addresses" required />
          </Form>
        </div>
      </div>
    </Section>
  )
}

function Lines({ title, lines }: { title: string; lines: string[] }) {
  return (
    <div class="stack tight">
      <h3>{title}</h3>
      {lines.length > 0 && (
        <ul class="preview" tabIndex={0} aria-label={title}>
          {lines.slice(0, MAX_SHOWN).map((line) => (
            <li key={line}>{line}</li>
          ))}
          {lines.length > MAX_SHOWN && (
            <li>And {(lines.length - MAX_SHOWN).toLocaleString()} more</li>
          )}
        </ul>
      )}
    </div>
  )
}
