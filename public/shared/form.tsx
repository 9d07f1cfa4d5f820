import type { ComponentChildren, VNode } from 'preact'
import { useRef, useState } from 'preact/hooks'
import { CopyButton } from './copy-button.js'
import { explain } from './failure.js'
import type { Chosen } from './fields.js'
import { toast } from './notices.js'
import { outdate } from './kept-queries.js'
import type { Dependency } from './query.js'
import { t } from './words.js'

/** Runs one piece of work at a time: a second press while it runs does nothing. However it ends, the page then asks what is so. */
export function useTask(
  onProblem: (problem: string) => void,
  stale: Dependency[] = ['page'],
): [busy: boolean, run: (work: () => Promise<unknown>) => void] {
  const [busy, setBusy] = useState(false)
  const running = useRef(false)
  const mark = (value: boolean) => setBusy((running.current = value))
  function run(work: () => Promise<unknown>) {
    if (running.current) return
    mark(true)
    void work()
      .catch((error: unknown) => onProblem(explain(error)))
      .finally(() => (mark(false), outdate(stale, true)))
  }
  return [busy, run]
}

/** Gives the props of a `Choice` for each setting. They are saved as they are chosen, each in its turn. `save` must bring `saved` up to date. */
export function useChoices<Values>(
  saved: Values,
  save: (changes: Partial<Values>) => Promise<unknown>,
): <Name extends keyof Values>(name: Name) => Chosen<Values[Name]> & { name: Name } {
  const [unsaved, setUnsaved] = useState<Partial<Values>>()
  const queue = useRef(Promise.resolve(''))
  function choose(changes: Partial<Values>) {
    setUnsaved({ ...unsaved, ...changes })
    const turn = (queue.current = queue.current.then((problem) =>
      save(changes).then(() => problem, explain),
    ))
    void turn.then((problem) => {
      if (queue.current !== turn) return
      queue.current = Promise.resolve('')
      setUnsaved(undefined)
      toast(problem || t('It is saved.'))
    })
  }
  return (name) => ({
    name,
    value: { ...saved, ...unsaved }[name],
    onChoose: (value) => choose({ [name]: value } as never),
  })
}

interface ActionProps {
  action: () => Promise<unknown>
  /** Said once it has succeeded. */
  done?: string
  /** What it may change, if not the whole page. */
  stale?: Dependency[]
  class?: string
  'aria-label'?: string
  'aria-pressed'?: boolean
  children: ComponentChildren
}

export function ActionButton({ action, done, stale, ...button }: ActionProps): VNode {
  const [busy, run] = useTask(toast, stale)
  // The second half of a double tap would undo the first, or land on the row that took its place.
  const press = ({ detail }: MouseEvent) =>
    detail > 1 || run(() => action().then(() => done && toast(done)))
  return <button type="button" {...button} aria-disabled={busy} onClick={press} />
}

/** What was typed into a form, by the name of the field. */
export interface Entries {
  text: (name: string) => string
  texts: <Name extends string>(...names: Name[]) => Record<Name, string>
  /** Whether the box is ticked, or the field filled. */
  has: (name: string) => boolean
  /** These two give undefined if the field is empty or absent. */
  optional: (name: string) => string | undefined
  number: (name: string) => number | undefined
  /** Undefined unless it differs from the field's `saved`, so that another device's change is not undone. */
  changed: (name: string) => string | undefined
}

export interface FormProps {
  submit: string
  action: (entries: Entries) => Promise<unknown>
  /** Said once it has succeeded. */
  done?: string
  danger?: boolean
  /** Empties the fields once the action has succeeded. A failure always keeps them. */
  clears?: boolean
  onCancel?: () => void
  children?: ComponentChildren
}

export function Form(props: FormProps): VNode {
  const { submit, action, done, danger, clears, onCancel, children } = props
  const [problem, setProblem] = useState('')
  const [busy, run] = useTask(setProblem)

  async function send(form: HTMLFormElement) {
    const data = new FormData(form)
    const text = (name: string) => (data.get(name) as string | null) ?? ''
    const sent: HTMLInputElement[] = []
    function changed(name: string) {
      const field = form.elements.namedItem(name) as HTMLInputElement
      if (field.value === field.dataset.saved) return undefined
      sent.push(field)
      return (field.dataset.sent = field.value)
    }
    const entries: Entries = {
      text,
      texts: (...names) => Object.fromEntries(names.map((it) => [it, text(it)])) as never,
      has: (name) => text(name) !== '',
      optional: (name) => text(name) || undefined,
      number: (name) => (text(name) ? Number(text(name)) : undefined),
      changed,
    }
    setProblem('')
    await action(entries).catch((error: unknown) => {
      for (const field of sent) delete field.dataset.sent
      throw error
    })
    if (clears) form.reset()
    if (done) toast(done)
  }

  return (
    <form
      class="stack"
      onSubmit={(event) => {
        event.preventDefault()
        run(() => send(event.currentTarget))
      }}
    >
      {children}
      <Problem text={problem} />
      <div class="row">
        <button class={danger ? 'danger' : 'primary'} aria-disabled={busy}>
          {submit}
        </button>
        {onCancel && (
          <button type="button" class="quiet" onClick={onCancel}>
            {t('Cancel')}
          </button>
        )}
      </div>
    </form>
  )
}

export function Problem({ text }: { text?: string | null }): VNode | null {
  if (!text) return null
  return (
    <p class="problem" role="alert">
      {text}
    </p>
  )
}

/** A password or token that the server will not show again. */
export function Secret({ label, value }: { label: string; value: string }): VNode {
  return (
    <div class="secret stack tight">
      <p role="status">
        {label} {t('Copy it now: it is not shown again.')}
      </p>
      <div class="row">
        <code class="grow prose">{value}</code>
        <CopyButton text={value} />
      </div>
    </div>
  )
}
