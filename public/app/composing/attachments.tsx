import type { ComponentProps, VNode } from 'preact'
import { MAX_ALT_TEXT_LENGTH } from '../../../model/bounds.js'
import { sizeInWords } from '../../../model/documents.js'
import { Problem } from '../../shared/form.js'
import { Icon, IconButton } from '../../shared/icon.js'
import { apiOrigin } from '../../shared/origin.js'
import { locale, t } from '../../shared/words.js'
import type { Draft, Picture, Upload } from './draft.js'
import { attach } from './uploading.js'

/** For the element that takes pasted and dropped files. */
export function receiverOf(draft: Draft): ComponentProps<'form'> {
  function receive(event: Event, data: DataTransfer | null) {
    // Cells copied from a spreadsheet come as text and as a picture of it.
    const isText = ['text/plain', 'text/html'].every((type) => data?.types.includes(type))
    if (!data?.files.length || (event.type === 'paste' && isText)) return
    event.preventDefault()
    if (!draft.sending.value) attach(draft, data.files)
  }
  return {
    onPaste: (event) => receive(event, event.clipboardData),
    onDrop: (event) => receive(event, event.dataTransfer),
    onDragOver: (event) => event.dataTransfer?.types.includes('Files') && event.preventDefault(),
  }
}

/** A draft's pictures, each asking for its description, its documents, and the files still on their way. */
export function Attachments({ of: draft }: { of: Draft }): VNode | null {
  const { media, documents } = draft.content
  const { uploads } = draft
  if (media.length + documents.length + uploads.value.length === 0) return null
  return (
    <ul class="stack tight attachments">
      {media.map((it, at) => (
        <PictureRow key={it.id} draft={draft} picture={it} position={at + 1} />
      ))}
      {documents.map(({ id, name, size }) => (
        <li key={id}>
          <Icon name="clip" /> <bdi class="grow">{name}</bdi>
          <span class="soft">{sizeInWords(size, locale)}</span>
          <Remove
            label={t('Remove {file}', { file: name })}
            onClick={() => draft.change({ documents: documents.filter((it) => it.id !== id) })}
          />
        </li>
      ))}
      {uploads.value.map((it) => (
        <UploadRow key={it.file} draft={draft} upload={it} />
      ))}
    </ul>
  )
}

function PictureRow({
  draft,
  picture,
  position,
}: {
  draft: Draft
  picture: Picture
  position: number
}) {
  const { id, type, preview_url, alt_text, isLost } = picture
  const [description, removal] =
    type === 'video'
      ? [
          t('Description of video {position, number}', { position }),
          t('Remove video {position, number}', { position }),
        ]
      : [
          t('Description of picture {position, number}', { position }),
          t('Remove picture {position, number}', { position }),
        ]
  return (
    <li>
      {isLost ? (
        <span class="thumbnail problem">{t('Expired')}</span>
      ) : (
        <img class="thumbnail" src={apiOrigin + preview_url} alt="" />
      )}
      <textarea
        aria-label={description}
        placeholder={t('Describe it for people who can’t see it')}
        dir="auto"
        maxLength={MAX_ALT_TEXT_LENGTH}
        value={alt_text}
        onInput={({ currentTarget: { value } }) => draft.changePicture(id, { alt_text: value })}
      />
      <Remove label={removal} onClick={() => draft.changePicture(id, null)} />
    </li>
  )
}

function UploadRow({ draft, upload }: { draft: Draft; upload: Upload }) {
  const { file, isDocument, share, problem } = upload
  const named = { file: file.name }
  const retry = (label: string, asDocument: boolean) => (
    <button type="button" class="textual" onClick={() => attach(draft, [file], asDocument)}>
      {label}
    </button>
  )
  return (
    <li>
      <div class="grow">
        <p class="soft">
          <bdi>{file.name}</bdi>
        </p>
        <Problem text={problem} />
        {problem ? (
          <div class="row">
            {retry(t('Try again'), isDocument)}
            {!isDocument && retry(t('Attach it as a file'), true)}
          </div>
        ) : (
          <progress
            aria-label={t('Uploading {file}', named)}
            {...(share < 1 && { value: share })}
            key={share < 1}
          />
        )}
      </div>
      <Remove label={t('Remove {file}', named)} onClick={() => draft.cancelUpload(upload)} />
    </li>
  )
}

const Remove = (props: { label: string; onClick: () => void }) => (
  <IconButton {...props} title={t('Remove')} icon="close" size={17} />
)
