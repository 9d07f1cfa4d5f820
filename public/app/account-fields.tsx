import type { VNode } from 'preact'
import { useLayoutEffect, useRef } from 'preact/hooks'
import { HANDLE_PATTERN, MAX_EMAIL_LENGTH, MAX_PASSWORD_LENGTH } from '../../model/bounds.js'
import { tidyHandle } from '../../model/handles.js'
import { Field } from '../shared/fields.js'
import { t } from '../shared/words.js'
import { site } from './site.js'

/** Not `type="email"`, which rejects or rewrites addresses outside ASCII. */
export function EmailField({
  saved,
  label = t('Email'),
}: {
  saved?: string
  label?: string
}): VNode {
  return (
    <Field
      name="email"
      label={label}
      inputMode="email"
      autocomplete="username"
      autocapitalize="none"
      spellcheck={false}
      maxLength={MAX_EMAIL_LENGTH}
      saved={saved}
      required
    />
  )
}

export function HandleField({ saved }: { saved?: string }): VNode {
  return (
    <Field
      name="handle"
      label={t('Handle')}
      hint={t('Your @name: up to 30 letters, digits or underscores.')}
      autocomplete="off"
      autocapitalize="none"
      spellcheck={false}
      pattern={HANDLE_PATTERN}
      onChange={({ currentTarget: field }) =>
        (field.value = tidyHandle(field.value) || field.value)
      }
      saved={saved}
      required
    />
  )
}

export function PasswordField({
  name = 'password',
  label = t('Password'),
}: {
  name?: string
  label?: string
}): VNode {
  return (
    <Field name={name} label={label} type="password" autocomplete="current-password" required />
  )
}

export function CodeField({ autofocus }: { autofocus?: boolean }): VNode {
  const box = useRef<HTMLDivElement>(null)
  useLayoutEffect(() => void (autofocus && box.current?.querySelector('input')?.focus()), [])
  return (
    <div ref={box}>
      <Field
        name="code"
        label={t('Code')}
        hint={t('From your authenticator app, or one of your recovery codes.')}
        autocomplete="one-time-code"
        autocapitalize="none"
        spellcheck={false}
        required
      />
    </div>
  )
}

export function NewPasswordField({ label }: { label: string }): VNode {
  const { min_password_length } = site()
  return (
    <Field
      name="password"
      label={label}
      hint={t('{count, plural, one {At least # character.} other {At least # characters.}}', {
        count: min_password_length,
      })}
      type="password"
      autocomplete="new-password"
      minLength={min_password_length}
      maxLength={MAX_PASSWORD_LENGTH}
      required
    />
  )
}
