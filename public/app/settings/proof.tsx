import type { VNode } from 'preact'
import type { Security } from '../../../model/security.js'
import type { Entries } from '../../shared/form.js'
import { pageQuery } from '../../shared/query.js'
import { PasswordField } from '../account-fields.js'
import { api } from '../session.js'

/** The ways into the member's account, once they have loaded. */
export const security = (): Security | undefined =>
  pageQuery('security', api.security.get, ['account']).data

/** Asks for the password, of an account that has one. */
export function ProofField({ label = 'Password' }: { label?: string }): VNode {
  if (security()?.has_password !== false) return <PasswordField name="proof" label={label} />
  return <p class="soft">This works within ten minutes of logging in.</p>
}

export const proofIn = ({ text }: Entries): string | undefined => text('proof') || undefined
