import type { ComponentProps, VNode } from 'preact'
import {
  HANDLE_PATTERN,
  MAX_DISPLAY_NAME_LENGTH,
  MAX_EMAIL_LENGTH,
  MAX_PASSWORD_LENGTH,
} from '../../model/bounds.js'
import { tidyHandle } from '../../model/handles.js'
import { Field, VERBATIM } from '../shared/fields.js'
import { t } from '../shared/words.js'
import { site } from './site.js'

type FieldProps = Partial<Pick<ComponentProps<typeof Field>, 'name' | 'label' | 'hint' | 'saved'>>

export const NameField = (props: FieldProps & { label: string }): VNode => (
  <Field
    name="display_name"
    autocomplete="name"
    dir="auto"
    maxLength={MAX_DISPLAY_NAME_LENGTH}
    {...props}
  />
)

/** Not `type="email"`, which rejects or rewrites addresses outside ASCII. */
export function EmailField(props: FieldProps): VNode {
  return (
    <Field
      name="email"
      label={t('Email')}
      inputMode="email"
      {...VERBATIM}
      autocomplete="username"
      maxLength={MAX_EMAIL_LENGTH}
      required
      {...props}
    />
  )
}

export function HandleField({ saved }: { saved?: string }): VNode {
  return (
    <Field
      name="handle"
      label={t('Handle')}
      hint={t('Your @name: up to 30 letters, digits or underscores.')}
      {...VERBATIM}
      pattern={HANDLE_PATTERN}
      onChange={({ currentTarget: field }) =>
        (field.value = tidyHandle(field.value) || field.value)
      }
      saved={saved}
      required
    />
  )
}

export const PasswordField = ({ name = 'password', label = t('Password') }: FieldProps): VNode => (
  <Field name={name} label={label} type="password" autocomplete="current-password" required />
)

export const CodeField = (): VNode => (
  <Field
    name="code"
    label={t('Code')}
    hint={t('From your authenticator app, or one of your recovery codes.')}
    {...VERBATIM}
    autocomplete="one-time-code"
    required
  />
)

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
