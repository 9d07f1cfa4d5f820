import type { VNode } from 'preact'
import { useLayoutEffect, useRef, useState } from 'preact/hooks'
import { needsCode } from '../../shared/failure.js'
import { Form, type Entries, type FormProps } from '../../shared/form.js'
import { t } from '../../shared/words.js'
import { CodeField } from '../account-fields.js'

interface LoginFormProps extends Pick<FormProps, 'action' | 'children'> {
  submit?: string
  /** Whether it is known already that the account has an authenticator. */
  hasCode?: boolean
}

/** It gains a field for the authenticator's code once the server asks for that. */
export function LoginForm({
  submit = t('Log in'),
  action,
  children,
  ...known
}: LoginFormProps): VNode {
  const [asksCode, setAsksCode] = useState(!!known.hasCode)
  const card = useRef<HTMLDivElement>(null)
  useLayoutEffect(
    () => card.current?.querySelector<HTMLElement>('[name=code]')?.focus(),
    [asksCode],
  )

  const attempt = (entries: Entries) =>
    action(entries).catch((error: unknown) => {
      if (!needsCode(error)) throw error
      setAsksCode(true)
    })

  return (
    <div class="card" ref={card}>
      <Form submit={submit} action={attempt}>
        {children}
        {asksCode && <CodeField />}
      </Form>
    </div>
  )
}
