import type { VNode } from 'preact'
import { useLayoutEffect, useRef, useState } from 'preact/hooks'
import type { MemberFilter, MemberTable, TableQuery } from '../../../model/roster.js'
import { Choice } from '../../shared/fields.js'
import { ActionButton } from '../../shared/form.js'
import { Loaded } from '../../shared/loaded.js'
import { Empty } from '../../shared/page.js'
import { pageQuery } from '../../shared/kept-queries.js'
import { linkTo, rich, t } from '../../shared/words.js'
import { operator } from '../api.js'
import { ActButtons } from './acts.js'
import { MemberCells } from './cells.js'

const PAGE_SIZE = 50
const COLUMNS = {
  name: t('Name'),
  email: t('Email'),
  joined: t('date|Joined'),
  last_seen: t('Last here'),
  chirps: t('Chirps'),
}
// prettier-ignore
const FILTERS = [
  ['status', t('Status'), { active: t('Active'), left: t('no longer a member|Left'), suspended: t('Suspended'), unconfirmed: t('Unconfirmed email') }],
  ['role', t('Role'), { member: t('Members'), moderator: t('Moderators'), administrator: t('Administrators') }],
  ['red', 'Chirpy Red', { true: t('With'), false: t('Without') }],
] as const

export function MembersTable({ q }: { q?: string }): VNode {
  const [choices, setChoices] = useState<MemberFilter>({})
  const [order, setOrder] = useState<TableQuery>({ by: 'joined', sort: 'desc' })
  const [offset, setOffset] = useState(0)
  const [selected, setSelected] = useState(new Set<number>())
  // Otherwise an act could reach members whom the table no longer shows.
  useLayoutEffect(() => (setSelected(new Set()), setOffset(0)), [q, choices])
  const filter = { ...choices, q }
  const asked = { ...filter, ...order, offset, limit: PAGE_SIZE }
  const query = pageQuery(`members ${JSON.stringify(asked)}`, (reading) =>
    operator.users.table(asked, reading),
  )
  // The old rows stay until the new ones come, so that the keyboard keeps its place.
  const shown = useRef<MemberTable>(undefined)
  const { items = [], total = 0 } = (shown.current = query.data ?? shown.current) ?? {}

  function tickBox(label: string, ids: number[]) {
    const count = ids.filter((id) => selected.has(id)).length
    const rest = [...selected].filter((id) => !ids.includes(id))
    return (
      <label class="check">
        <input
          type="checkbox"
          aria-label={label}
          checked={count === ids.length}
          indeterminate={count > 0 && count < ids.length}
          onChange={() => setSelected(new Set(count === ids.length ? rest : [...rest, ...ids]))}
        />
      </label>
    )
  }
  function heading([by, label]: [string, string]) {
    const sort = order.by === by ? order.sort : undefined
    function choose() {
      setOrder({ by: by as TableQuery['by'], sort: sort === 'asc' ? 'desc' : 'asc' })
      setOffset(0)
    }
    return (
      <th key={by} scope="col" aria-sort={sort && (sort === 'asc' ? 'ascending' : 'descending')}>
        <button class="quiet" onClick={choose}>
          {label} <span aria-hidden>{sort && (sort === 'asc' ? '↑' : '↓')}</span>
        </button>
      </th>
    )
  }
  const pageIds = items.map(({ id }) => id)
  const turn = (label: string, to: number, isPossible: boolean) => (
    <button aria-disabled={!isPossible} onClick={() => isPossible && setOffset(to)}>
      {label}
    </button>
  )
  const selectAll = async () => setSelected(new Set(await operator.users.ids(filter)))

  return (
    <>
      <div class="fields filters">
        {FILTERS.map(([name, label, options]) => (
          <Choice
            key={name}
            name={name}
            label={label}
            options={{ '': t('Any'), ...options }}
            onChoose={(it) => setChoices({ ...choices, [name]: it || undefined })}
          />
        ))}
      </div>
      <div class="row">
        <p role="status" class="grow details">
          {t('{count, number} of {total, number} selected', { count: selected.size, total })}
        </p>
        <ActionButton action={selectAll} stale={[]}>
          {t('Select all who match')}
        </ActionButton>
        <button onClick={() => setSelected(new Set())}>{t('Select none')}</button>
      </div>
      <ActButtons ids={[...selected]} />
      {(!shown.current || query.problem) && <Loaded from={query} />}
      {items.length > 0 && (
        <table class="members card" aria-label={t('Members')}>
          <thead>
            <tr>
              <td>{tickBox(t('Select this page'), pageIds)}</td>
              {Object.entries(COLUMNS).map(heading)}
              <th scope="col">
                <span class="unseen">{t('Actions')}</span>
              </th>
            </tr>
          </thead>
          <tbody>
            {items.map((user) => (
              <tr key={user.id}>
                <td>{tickBox(t('Select {handle}', { handle: `@${user.handle}` }), [user.id])}</td>
                <MemberCells user={user} />
              </tr>
            ))}
          </tbody>
        </table>
      )}
      {query.data?.total === 0 && (
        <Empty title={t('No members found')}>
          {rich('Try a shorter search, or decide <link>who may sign up</link>.', {
            link: linkTo('/admin/signup'),
          })}
        </Empty>
      )}
      {(offset > 0 || total > PAGE_SIZE) && (
        <nav class="row" aria-label={t('Pages')}>
          {turn(t('Previous'), offset - PAGE_SIZE, offset > 0)}
          {turn(t('Next'), offset + PAGE_SIZE, offset + PAGE_SIZE < total)}
          <p role="status">
            {t('Page {page, number} of {pages, number}', {
              page: offset / PAGE_SIZE + 1,
              pages: Math.ceil(total / PAGE_SIZE),
            })}
          </p>
        </nav>
      )}
    </>
  )
}
