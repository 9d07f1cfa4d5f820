import { h, type ComponentProps, type VNode } from 'preact'
import { useId, useLayoutEffect } from 'preact/hooks'
import { LANGUAGES } from '../../model/words.js'

interface Labelling {
  name: string
  label: string
  hint?: string
  /** What the server has. The field follows it, except while it holds a change of its own. */
  saved?: string
}

/** For what must not be completed or corrected. */
export const VERBATIM = { autocomplete: 'off', autocapitalize: 'none', spellcheck: false } as const

function Labelled({ tag, label, hint, saved, ...control }: Labelling & { tag: string }) {
  const id = useId()
  useLayoutEffect(() => {
    const field = document.getElementById(id) as HTMLInputElement | null
    if (!field || saved === undefined) return
    const { saved: before = field.value, sent } = field.dataset
    if (field.value === before || field.value === sent) field.value = saved
    field.dataset.saved = saved
    delete field.dataset.sent
  }, [saved])
  const hintId = hint && `${id}-hint`
  return (
    <div class="field">
      <label for={id}>{label}</label>
      {h(tag, { ...control, id, 'aria-describedby': hintId })}
      {hint && (
        <p id={hintId} class="soft">
          {hint}
        </p>
      )}
    </div>
  )
}

export const Field = (props: Labelling & ComponentProps<'input'>): VNode => (
  <Labelled tag="input" {...props} />
)

export const LongField = (props: Labelling & ComponentProps<'textarea'>): VNode => (
  <Labelled tag="textarea" {...{ rows: 3, dir: 'auto', ...props }} />
)

interface CheckProps extends Pick<ComponentProps<'input'>, 'name' | 'required'> {
  label: string
  isOn?: boolean
  /** For one that acts at once, and so always shows `isOn`. */
  onToggle?: (isOn: boolean) => void
}

export function Check({ label, isOn = false, onToggle, ...input }: CheckProps): VNode {
  const state = onToggle ? { checked: isOn } : { defaultChecked: isOn }
  const onChange = ({ target }: Event) => onToggle?.((target as HTMLInputElement).checked)
  return (
    <label class="check">
      <input type="checkbox" {...input} {...state} onChange={onChange} /> {label}
    </label>
  )
}

export interface Chosen<Value> {
  value: Value
  /** Gets a value of the same type as `value`. */
  onChoose: (value: Value) => void
}

interface ChoiceProps<Value> extends Labelling, Partial<Chosen<Value>> {
  /** Each value as text, with its label. */
  options: Record<string, string>
  disabled?: boolean
}

export function Choice<Value = string>(props: ChoiceProps<Value>): VNode {
  const { options, value, onChoose, ...select } = props
  const read = (text: string) =>
    (typeof (value ?? '') === 'string' ? text : JSON.parse(text)) as Value
  const control: ComponentProps<'select'> = {
    ...(value !== undefined && { value: String(value) }),
    onChange: (event) => onChoose?.(read(event.currentTarget.value)),
    children: Object.entries(options).map(([option, label]) => (
      // A language's own name is in that language.
      <option key={option} value={option} lang={LANGUAGES[option] === label ? option : undefined}>
        {label}
      </option>
    )),
  }
  return <Labelled tag="select" {...control} {...select} />
}
