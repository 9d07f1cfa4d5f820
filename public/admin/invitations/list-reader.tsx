import { isValidElement, type ComponentChildren, type VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { Imported, ImportQuery, ListLayout } from '../../../model/invitations.js'
import { hasCode } from '../../shared/failure.js'
import { Choice, LongField } from '../../shared/fields.js'
import { Form, Problem, useTask } from '../../shared/form.js'
import { Section } from '../../shared/page.js'
import { PickButton } from '../../shared/pick-button.js'
import { t } from '../../shared/words.js'
import { readingsOf, type Reading } from './encodings.js'

export const MAX_SHOWN = 500

export interface ReadList {
  list: Blob | string
  chosen: ImportQuery
}

export type Preview<Found> = Found &
  ReadList & { close: () => void; readAgain: () => Promise<void> }

interface Props<Found> {
  title: string
  read: (list: Blob | string, chosen: ImportQuery) => Promise<Found>
  preview: (preview: Preview<Found>) => VNode
}

/** Takes a list of people, asks for its encoding, sheet and columns, and previews what `read` finds. */
export function ListReader<Found extends { layout?: ListLayout }>(props: Props<Found>): VNode {
  const [preview, setPreview] = useState<Found & ReadList>()
  const [readings, setReadings] = useState<Reading[]>([])
  const [problem, setProblem] = useState('')
  const [, run] = useTask(setProblem)
  async function look(list: Blob | string, chosen: ImportQuery = {}) {
    setProblem('')
    const found = await props.read(list, chosen)
    setPreview({ ...found, list, chosen })
  }
  async function open(file: Blob) {
    setReadings([])
    await look(file).catch(async (error: unknown) => {
      const possible = hasCode(error, 'charset_needed') ? await readingsOf(file) : []
      if (possible.length === 0) throw error
      setReadings(possible)
    })
  }
  function close() {
    setProblem('')
    setReadings([])
    setPreview(undefined)
  }
  return (
    <Section title={props.title}>
      {preview?.layout && (
        <Layout {...preview.layout} choose={(it) => run(() => look(preview.list, it))} />
      )}
      {preview && <Problem text={problem} />}
      {preview && (
        <props.preview
          {...preview}
          close={close}
          readAgain={() => look(preview.list, preview.chosen)}
        />
      )}
      {/* Hidden and not removed, so that Cancel finds what was pasted. */}
      <div hidden={!!preview}>
        <div class="stack">
          <div class="row">
            <PickButton
              accept=".xlsx,.csv,.tsv,.txt"
              onPick={([file]) => file && run(() => open(file))}
            >
              {t('Choose a spreadsheet')}
            </PickButton>
            <span class="soft">
              {t('.xlsx or CSV. You see a preview before anything is done.')}
            </span>
          </div>
          {readings.length > 0 && <Readings of={readings} choose={(it) => run(() => look(it))} />}
          {!preview && <Problem text={problem} />}
          <Form submit={t('verb|Preview')} action={({ text }) => look(text('list'))}>
            <LongField name="list" label={t('Or paste rows or addresses')} required />
          </Form>
        </div>
      </div>
    </Section>
  )
}

const Readings = ({ of: readings, choose }: { of: Reading[]; choose: (file: Blob) => void }) => (
  <div class="stack tight">
    <p role="status">{t('This file does not say how it is encoded. Which is spelt right?')}</p>
    <div class="fields">
      {readings.map(({ label, sample, file }) => (
        <button key={label} class="reading" onClick={() => choose(file)}>
          <bdi>{sample}</bdi> <small class="soft">{label}</small>
        </button>
      ))}
    </div>
  </div>
)

function Layout(props: ListLayout & { choose: (chosen: ImportQuery) => void }) {
  const { sheet, sheets, columns, email_column, name_columns, choose } = props
  const options = Object.fromEntries(columns.map((it, at) => [at + 1, `${at + 1}: ${it}`]))
  const change = (email: number, names: number[]) =>
    choose({ sheet, email_column: email, name_columns: names.join() || '0' })
  const [first = 0, last = 0] = name_columns
  return (
    <div class="fields">
      {sheets && (
        <Choice
          name="sheet"
          label={t('Sheet')}
          options={Object.fromEntries(sheets.map((it) => [it, it]))}
          value={sheet}
          onChoose={(sheet) => choose({ sheet })}
        />
      )}
      <Choice
        name="email"
        label={t('Email column')}
        options={options}
        value={email_column}
        onChoose={(it) => change(it, name_columns)}
      />
      <Choice
        name="first"
        label={t('Name column')}
        options={{ 0: t('None'), ...options }}
        value={first}
        onChoose={(it) => change(email_column, [it, last])}
      />
      <Choice
        name="last"
        label={t('second column of a name|Followed by')}
        options={{ 0: t('Nothing'), ...options }}
        value={last}
        onChoose={(it) => change(email_column, [first, it])}
      />
    </div>
  )
}

export function Lines({ title, lines }: { title: string; lines: ComponentChildren[] }): VNode {
  return (
    <div class="stack tight">
      <h3>{title}</h3>
      {lines.length > 0 && (
        <ul class="preview" tabIndex={0} aria-label={title}>
          {lines.slice(0, MAX_SHOWN).map((line, at) => (
            <li key={isValidElement(line) ? `item ${line.key}` : at}>{line}</li>
          ))}
          {lines.length > MAX_SHOWN && (
            <li>{t('And {count, number} more', { count: lines.length - MAX_SHOWN })}</li>
          )}
        </ul>
      )}
    </div>
  )
}

export const SkippedRows = ({ rows }: { rows: Imported['skipped'] }): VNode | false =>
  rows.length > 0 && (
    <Lines
      title={t('{count, number} skipped', { count: rows.length })}
      lines={rows.map(({ row, reason }) => t('Row {row}: {reason}', { row, reason }))}
    />
  )
