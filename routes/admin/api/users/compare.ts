import { Type } from 'typebox'
import type { Brief } from '../../../../db/queries/accounts/roster.js'
import { emailKeys } from '../../../../model/accounts.js'
import { ImportQuery } from '../../../../model/invitations.js'
import { Comparison } from '../../../../model/roster.js'
import type { Translate } from '../../../../model/words.js'
import { wordsOf } from '../../../../plugins/http/requests/languages.js'
import { httpOperation } from '../../../../plugins/operations/operation.js'
import { labelOf } from '../../../../plugins/people-lists/columns.js'
import { addressesIn, type List } from '../../../../plugins/people-lists/table.js'
import { readSentList, sortOut, TAKES_A_LIST } from '../invitations/import.js'
import { listAllMatching } from './ids.js'

/** Fewer than this lapse in an ordinary year. */
const SUSPICIOUS_SHARE = 1 / 3

/** Whatever its case, accents and order of words. */
const nameKey = (name: string): string => name.split(' ').map(labelOf).sort().join('')

function warningsFor(
  { people, layout }: List,
  missing: number,
  matched: number,
  t: Translate,
): string[] {
  const unread = people.filter((it) => !it.isValid).length
  return [
    matched === 0 &&
      t(
        'No member is on this list, so none is called missing. Is it the right list, and the right column?',
      ),
    missing > SUSPICIOUS_SHARE * (missing + matched) &&
      t('Over a third of the members are missing. Is it the whole list, and the right column?'),
    unread > 0 &&
      t(
        'Rows with no address that can be read: {count, number}. Members who seem to be missing may be in them.',
        { count: unread },
      ),
    (layout?.sheets?.length ?? 0) > 1 &&
      t('Other sheets have addresses too, and they were not read.'),
  ].filter((it) => it !== false)
}

export const compareMembers = httpOperation({
  ...TAKES_A_LIST,
  summary: 'Compare the members with a list, and change nothing',
  isIdempotent: true,
  query: Type.Omit(ImportQuery, ['dry_run']),
  reply: Comparison,
  async serve(request) {
    const t = wordsOf(request)
    const list = await readSentList(request)
    const members = await listAllMatching(request.db)
    const byKey = new Map(members.map((it) => [it.email_key, it]))
    // The account that logging in with it would find.
    const ownerOf = (email: string) =>
      emailKeys(email)
        .map((key) => byKey.get(key))
        .find(Boolean)

    const listed = new Set<Brief>()
    const others = list.people.filter(({ email, isValid }) => {
      const owner = isValid && ownerOf(email)
      if (owner) listed.add(owner)
      return !owner
    })
    const unread = others.flatMap((it) => (it.isValid ? [] : addressesIn(it.email)))
    const mentioned = new Set([...(list.strays ?? []), ...unread].map(ownerOf))
    const rowsByName = new Map(others.map(({ name, row }) => [nameKey(name), row]))
    rowsByName.delete('')
    function reasonToSpare(member: Brief): string | undefined {
      if (member.is_admin) return t('An administrator is never removed by a list')
      if (mentioned.has(member))
        return t('Their address is in another column, or in a cell that could not be read')
      const row = rowsByName.get(nameKey(member.display_name))
      return row ? t('Row {row} has their name, but not their address', { row }) : undefined
    }

    const returning = [...listed].filter((it) => it.has_left)
    const matched = listed.size - returning.length
    const absent = members
      .filter((it) => matched > 0 && !it.has_left && !listed.has(it))
      .map((it) => ({ ...it, reason: reasonToSpare(it) ?? '' }))
    const missing = absent.filter((it) => !it.reason)
    const spared = absent.filter((it) => it.reason)
    const warnings = warningsFor(list, missing.length, matched, t)
    const { invited, skipped, layout } = await sortOut(request.db, { ...list, people: others }, t)
    return { matched, missing, spared, returning, new: invited, skipped, warnings, layout }
  },
})
