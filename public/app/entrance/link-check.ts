import type { LinkCheck, LiveLink } from '../../../model/security.js'
import { hasStatus } from '../../shared/failure.js'
import { frameQuery, type Query } from '../../shared/query.js'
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
