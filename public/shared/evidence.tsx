import type { VNode } from 'preact'
import { useEffect } from 'preact/hooks'
import type { Case, ModerationApi } from '../../client/index.js'
import type { Media } from '../../model/media.js'
import { useOnce } from './query.js'
import { Thumbnail } from './thumbnails.js'
import { Ago } from './time.js'

type Report = Case['reports'][number]

const versionOf = (report?: Report): string =>
  JSON.stringify([report?.excerpt, report?.media.map(({ id }) => id)])

/** A case's reports, oldest first, each below what its reporter saw. */
export function Evidence({ of: { reports }, staff }: { of: Case; staff: ModerationApi }): VNode {
  return (
    <>
      {reports.toReversed().map((report, at, all) => (
        <div key={`${report.reporter_handle} ${report.created_at}`} class="stack tight">
          {versionOf(report) !== versionOf(all[at - 1]) && <Seen {...report} staff={staff} />}
          <div>
            <p class="soft">
              @{report.reporter_handle} reported it <Ago at={report.created_at} />:
            </p>
            <p class="prose">{report.reason}</p>
          </div>
        </div>
      ))}
    </>
  )
}

function Seen({ excerpt, media, staff }: Report & { staff: ModerationApi }) {
  if (!excerpt)
    return <p class="soft">No copy: it was deleted before this report, or closed long ago.</p>
  return (
    <>
      <blockquote class="prose">{excerpt}</blockquote>
      <KeptPictures media={media} staff={staff} />
    </>
  )
}

/** Pictures that only staff may see: reported ones, or a hidden member's. */
export function KeptPictures({
  media = [],
  staff,
}: {
  media?: Media[]
  staff: ModerationApi
}): VNode | null {
  if (media.length === 0) return null
  return (
    <p class="row">
      {media.map((picture) => (
        <KeptPicture key={picture.id} picture={picture} staff={staff} />
      ))}
    </p>
  )
}

/** A plain `img` could not carry a moderator's token. */
function KeptPicture({ picture, staff }: { picture: Media; staff: ModerationApi }) {
  const load = async () => URL.createObjectURL(await staff.evidence(picture.id))
  const { data: url, problem } = useOnce(load).value
  useEffect(() => () => url && URL.revokeObjectURL(url), [url])
  if (problem) return <span class="soft">{problem}</span>
  return url ? (
    <Thumbnail url={url} preview_url={url} alt_text={picture.alt_text} />
  ) : (
    <span class="thumbnail" />
  )
}
