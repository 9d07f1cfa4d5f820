import type { ComponentProps, VNode } from 'preact'
import { MAX_ALT_TEXT_LENGTH } from '../../../model/bounds.js'
import { sizeInWords } from '../../../model/documents.js'
import { Problem } from '../../shared/form.js'
import { Icon, IconButton } from '../../shared/icon.js'
import { apiOrigin } from '../../shared/origin.js'
import { locale, t } from '../../shared/words.js'
import type { Draft } from './draft.js'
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
  const { media, documents } = draft.content.value
  const { uploads } = draft
  if (media.length + documents.length + uploads.value.length === 0) return null
  return (
    <ul class="stack tight attachments">
      {media.map(({ id, type, preview_url, alt_text, isLost }, at) => (
        <li key={id}>
          {isLost ? (
            <span class="thumbnail problem">{t('Expired')}</span>
          ) : (
            <img class="thumbnail" src={apiOrigin + preview_url} alt="" />
          )}
          <textarea
            aria-label={
              type === 'video'
                ? t('Description of video {position, number}', { position: at + 1 })
                : t('Description of picture {position, number}', { position: at + 1 })
            }
            placeholder={t('Describe it for people who can’t see it')}
            dir="auto"
            maxLength={MAX_ALT_TEXT_LENGTH}
            value={alt_text}
            onInput={({ currentTarget: { value } }) => draft.changePicture(id, { alt_text: value })}
          />
          <Remove
            label={
              type === 'video'
                ? t('Remove video {position, number}', { position: at + 1 })
                : t('Remove picture {position, number}', { position: at + 1 })
            }
            onClick={() => draft.changePicture(id, null)}
          />
        </li>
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
      {uploads.value.map((pending) => {
        const { file, isDocument, share, problem } = pending
        return (
          <li key={file}>
            <div class="grow">
              <p class="soft">
                <bdi>{file.name}</bdi>
              </p>
              {problem ? (
                <Problem text={problem} />
              ) : (
                <progress
                  aria-label={t('Uploading {file}', { file: file.name })}
                  {...(share < 1 && { value: share })}
                  key={share < 1}
                />
              )}
              {problem && (
                <div class="row">
                  <button
                    type="button"
                    class="textual"
                    onClick={() => attach(draft, [file], isDocument)}
                  >
                    {t('Try again')}
                  </button>
                  {!isDocument && (
                    <button
                      type="button"
                      class="textual"
                      onClick={() => attach(draft, [file], true)}
                    >
                      {t('Attach it as a file')}
                    </button>
                  )}
                </div>
              )}
            </div>
            <Remove
              label={t('Remove {file}', { file: file.name })}
              onClick={() => draft.cancelUpload(pending)}
            />
          </li>
        )
      })}
    </ul>
  )
}

const Remove = (props: { label: string; onClick: () => void }) => (
  <IconButton {...props} title={t('Remove')} icon="close" size={17} />
)
