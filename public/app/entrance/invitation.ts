import { signal } from '@preact/signals'
import { address } from '../../shared/history.js'
import { inTab } from '../../shared/storage.js'
import { memberId } from '../session.js'

const KEPT = 'chirpy.invitation'

/** The code from a link, or as typed. It is kept in this tab until someone is logged in, whichever way they go. */
export const invitation = signal(inTab.recall<string>(KEPT) ?? '')

export const codeIn = (typed: string): string => typed.trim().replace(/^.*invitation=/, '')

invitation.subscribe((code) => inTab.remember(KEPT, code || undefined))
address.subscribe(({ query }) => query.invitation && (invitation.value = query.invitation))
memberId.subscribe((id) => id && (invitation.value = ''))
