import type { ComponentProps, VNode } from 'preact'
import { useId, useLayoutEffect } from 'preact/hooks'
import { LANGUAGES } from '../../model/words.js'

interface Labelling {
  name: string
  label: string
  hint?: string
  /** What the server has. The field follows it, except while it holds a change of its own. */
  saved?: string
}

interface Control {
  id: string
  name: string
  'aria-describedby'?: string
}

function Labelled(props: Labelling & { children: (control: Control) => VNode }) {
  const { name, label, hint, saved, children } = props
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
      {children({ id, name, 'aria-describedby': hintId })}
      {hint && (
        <p id={hintId} class="soft">
          {hint}
        </p>
      )}
    </div>
  )
}

export function Field(props: Labelling & ComponentProps<'input'>): VNode {
  const { name, label, hint, saved, ...input } = props
  return (
    <Labelled {...{ name, label, hint, saved }}>
      {(control) => <input {...input} {...control} />}
    </Labelled>
  )
}

export function LongField(props: Labelling & ComponentProps<'textarea'>): VNode {
  const { name, label, hint, saved, ...textarea } = props
  return (
    <Labelled {...{ name, label, hint, saved }}>
      {(control) => <textarea rows={3} dir="auto" {...textarea} {...control} />}
    </Labelled>
  )
}

export function Check({
  name,
  label,
  required,
  isOn,
}: Labelling & { required?: boolean; isOn?: boolean }): VNode {
  return (
    <label class="check">
      <input type="checkbox" name={name} required={required} defaultChecked={isOn} /> {label}
    </label>
  )
}

/** A `Check` that acts at once. */
export function Toggle(props: {
  label: string
  isOn?: boolean
  onToggle: (isOn: boolean) => void
}): VNode {
  return (
    <label class="check">
      <input
        type="checkbox"
        checked={!!props.isOn}
        onChange={({ currentTarget }) => props.onToggle(currentTarget.checked)}
      />
      {props.label}
    </label>
  )
}

interface ChoiceProps<Value extends string> extends Labelling {
  /** Each value, with its label. */
  options: Record<Value, string>
  value?: Value
  disabled?: boolean
  onChoose?: (value: Value) => void
}

export function Choice<Value extends string>(props: ChoiceProps<Value>): VNode {
  const { options, value, disabled, onChoose, ...labelling } = props
  return (
    <Labelled {...labelling}>
      {(control) => (
        <select
          {...control}
          {...(value && { value })}
          disabled={disabled}
          onChange={(event) => onChoose?.(event.currentTarget.value as Value)}
        >
          {Object.entries<string>(options).map(([option, label]) => (
            // A language's own name is in that language.
            <option
              key={option}
              value={option}
              lang={LANGUAGES[option] === label ? option : undefined}
            >
              {label}
            </option>
          ))}
        </select>
      )}
    </Labelled>
  )
}
