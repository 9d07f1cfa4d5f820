import type { ComponentChildren, VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { SettingChanges, Settings, Trial } from '../../model/settings.js'
import {
  isSecret,
  namesIn,
  settingNamed,
  type SettingName,
  type SettingSection,
} from '../../model/site-settings.js'
import { phrase } from '../../model/words.js'
import { Choice, Field, LongField, VERBATIM } from '../shared/fields.js'
import { Form, type Entries } from '../shared/form.js'
import { Loaded } from '../shared/loaded.js'
import { toast } from '../shared/notices.js'
import { Page } from '../shared/page.js'
import { t } from '../shared/words.js'
import { operator, savedSettings } from './api.js'

const SWITCH = { true: phrase('Yes'), false: phrase('No') }

export type SaveSettings = (changes: SettingChanges) => Promise<void>
export async function saveSettings(changes: SettingChanges): Promise<void> {
  const { values } = await operator.settings.update(changes)
  const needsInvitation = changes.visibility === 'members' && values.signup === 'invite'
  toast(
    needsInvitation
      ? t('It is saved, and in effect. Joining takes an invitation.')
      : t('It is saved, and in effect.'),
  )
}

interface FormProps {
  section: SettingSection
  submit: string
  without?: SettingName | false
  /** Labels for choices, in place of the table's. */
  options?: Record<string, string>
  /** Lets a page ask something first, or add to the changes. */
  around?: (changes: SettingChanges, save: SaveSettings) => Promise<unknown>
}

/** A page that is made from the settings, once they have loaded. */
export function WithSettings(props: {
  title: string
  children: (saved: Settings) => VNode
}): VNode {
  return (
    <Page title={props.title}>
      <Loaded from={savedSettings()}>{props.children}</Loaded>
    </Page>
  )
}

/** One section of the table of settings. */
export function SettingsForm(props: FormProps): VNode | null {
  const { section, submit, without, options, around = (changes, save) => save(changes) } = props
  const saved = savedSettings().data
  const names = namesIn(section).filter((name) => name !== without)
  // Secrets are emptied once saved, since the page must not go on holding them.
  const [saves, setSaves] = useState(0)

  if (!saved) return null

  const save = async ({ changed, optional }: Entries) => {
    const changes = names.flatMap((name) => {
      if (saved.fixed.includes(name)) return []
      // An empty field leaves a secret as it is.
      const typed = isSecret(name) ? optional(name) : changed(name)
      if (typed === undefined) return []
      const { type = 'string' } = settingNamed(name).kind
      const value = { string: typed, number: Number(typed), boolean: typed === 'true' }[type]
      return [[name, value] as const]
    })
    if (changes.length === 0) return toast(t('Nothing has changed.'))
    await around(Object.fromEntries(changes), (all) =>
      saveSettings(all).then(() => setSaves(saves + 1)),
    )
  }

  const isLong = (name: SettingName) => settingNamed(name).control === 'long'
  const control = (name: SettingName) => (
    <Control key={isSecret(name) ? `${name} ${saves}` : name} {...{ name, saved, options }} />
  )
  return (
    <Form submit={submit} action={save}>
      <div class="fields">{names.filter((name) => !isLong(name)).map(control)}</div>
      {names.filter(isLong).map(control)}
    </Form>
  )
}

function Control(props: Pick<FormProps, 'options'> & { name: SettingName; saved: Settings }) {
  const { name, saved, options: relabelled } = props
  const { kind, label, hint, options, control, maxLength, isRequired } = settingNamed(name)
  const disabled = saved.fixed.includes(name)
  const about = {
    name,
    label: t(label),
    disabled,
    hint: disabled ? t('Fixed by the environment.') : hint && t(hint),
  }
  if (control === 'secret') {
    const placeholder = saved.secrets.includes(name) ? t('Set, and not shown') : ''
    return <Field {...about} type="password" autocomplete="new-password" {...{ placeholder }} />
  }
  const field = { ...about, saved: String(saved.values[name]) }
  if (kind.choices ?? kind.type === 'boolean') {
    const labels = Object.entries(options ?? SWITCH).map(([value, it]) => [value, t(it)] as const)
    return <Choice {...field} options={{ ...Object.fromEntries(labels), ...relabelled }} />
  }
  if (kind.type === 'number') return <Field {...field} type="number" step="any" required />
  if (control === 'long') return <LongField {...field} rows={5} maxLength={maxLength} />
  return <Field {...field} maxLength={maxLength} required={isRequired} dir="auto" {...VERBATIM} />
}

interface TestProps {
  submit: string
  test: Trial['kind'] | ((entries: Entries) => Promise<string>)
  children?: ComponentChildren
}

/** Tries the saved settings, and shows what came of it. */
export function TestForm({ submit, test, children }: TestProps): VNode {
  const [result, setResult] = useState('')
  async function action(entries: Entries) {
    setResult('')
    if (typeof test === 'function') return setResult(await test(entries))
    setResult((await operator.settings.test({ kind: test, text: entries.text('text') })).result)
  }
  return (
    <div class="stack tight trial">
      <Form submit={submit} action={action}>
        {children}
      </Form>
      <p role="status">{result}</p>
    </div>
  )
}
