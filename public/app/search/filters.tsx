import type { VNode } from 'preact'
import { Field } from '../../shared/fields.js'
import { Form, type Entries } from '../../shared/form.js'
import { navigate } from '../../shared/history.js'
import { searchPath } from '../paths.js'

const NAMES = ['from', 'after', 'before']
const operator = (name: string) => new RegExp(`(?<=^|\\s)${name}:(\\S+)\\s*`, 'i')

/** Plain controls, which write their operators into the search. */
export function Filters({ q }: { q: string }): VNode {
  const saved = (name: string) => operator(name).exec(q)?.[1] ?? ''
  async function apply({ changed }: Entries) {
    // What is in the search box counts, even if it has not been sent.
    let next = document.querySelector<HTMLInputElement>('.page [type=search]')?.value ?? q
    for (const name of NAMES) {
      const value = changed(name)?.replace(/\s/g, '')
      if (value !== undefined)
        next = `${next.replace(operator(name), '').trim()} ${value && `${name}:${value}`}`
    }
    navigate(searchPath(next.trim()))
  }
  return (
    <details class="filters">
      <summary>By author or date</summary>
      <Form submit="Narrow the search" action={apply}>
        <div class="fields">
          <Field name="from" label="Author’s handle" autocapitalize="none" saved={saved('from')} />
          <Field name="after" label="After" type="date" saved={saved('after')} />
          <Field name="before" label="Before" type="date" saved={saved('before')} />
        </div>
        <p class="soft">
          You can also type <code>"a phrase"</code>, <code>-word</code>, <code>this OR that</code>,{' '}
          <code>has:picture</code> and <code>in:bookmarks</code>.
        </p>
      </Form>
    </details>
  )
}
