import type { VNode } from 'preact'
import type { Security } from '../../../model/security.js'
import type { Entries } from '../../shared/form.js'
import { Store, useStore } from '../../shared/store.js'
import { PasswordField } from '../account-fields.js'

/** The ways into the member's account, once Settings has loaded them. */
export const security = new Store<Security | undefined>(undefined)

/** Asks for the password, of an account that has one. */
export function ProofField({ label = 'Password' }: { label?: string }): VNode {
  if (useStore(security)?.has_password !== false)
    return <PasswordField name="proof" label={label} />
  return <p class="soft">This works within ten minutes of logging in.</p>
}

export const proofIn = ({ text }: Entries): string | undefined => text('proof') || undefined
