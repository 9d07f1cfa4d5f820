import type { ComponentChildren, VNode } from 'preact'
import type { LinkCheck, LiveLink } from '../../../model/security.js'
import { hasStatus } from '../../shared/failure.js'
import { address } from '../../shared/history.js'
import { Loaded } from '../../shared/loaded.js'
import { Empty, Page } from '../../shared/page.js'
import { frameQuery } from '../../shared/kept-queries.js'
import type { Query } from '../../shared/query.js'
import { t } from '../../shared/words.js'
import { Stressed } from '../people/name.js'
import { api } from '../session.js'

/** Null if the link is dead. It is asked once, since using a link may be what ends it. */
export const checkLink = (link: LinkCheck): Query<LiveLink | null> => {
  const query: Query<LiveLink | null> = frameQuery(
    `link ${link.kind} ${link.token}`,
    async (reading) =>
      query.data !== undefined
        ? query.data
        : api.security.checkLink(link, reading).catch((error: unknown) => {
            if (hasStatus(error, 400, 410)) return null
            throw error
          }),
  )
  return query
}

interface LinkPageProps {
  title: string
  kind: LinkCheck['kind']
  /** What to do about a link that is dead. */
  remedy: ComponentChildren
  children: (token: string, handle: VNode, link: LiveLink) => ComponentChildren
}

/** The page that a link with a token leads to. */
export function LinkPage({ title, kind, remedy, children }: LinkPageProps): VNode {
  const { token = '' } = address.value.query
  const dead = (
    <Empty title={t('This link no longer works')}>
      {kind !== 'setup' && t('It has expired or been used.')} {remedy}
    </Empty>
  )
  return (
    <Page title={title} width="narrow">
      <Loaded from={checkLink({ kind, token })}>
        {(link) => (link ? children(token, <Stressed text={`@${link.handle}`} />, link) : dead)}
      </Loaded>
    </Page>
  )
}
