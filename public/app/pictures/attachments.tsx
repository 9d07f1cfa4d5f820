import type { VNode } from 'preact'
import { MAX_ALT_TEXT_LENGTH } from '../../../model/bounds.js'
import { Problem } from '../../shared/form.js'
import { Icon } from '../../shared/icon.js'
import { apiOrigin } from '../../shared/origin.js'
import { PickButton } from '../../shared/pick-button.js'
import type { Attaching } from './uploads.js'

export function AttachButton({ to }: { to: Attaching }): VNode {
  return (
    <PickButton label="Add a picture" multiple onPick={to.take}>
      <Icon name="image" size={18} />
    </PickButton>
  )
}

/** A draft's pictures, each asking for its description, and the files still on their way. */
export function Attachments({ of: { media, uploads, change } }: { of: Attaching }): VNode | null {
  if (media.length + uploads.value.length === 0) return null
  return (
    <ul class="stack tight attachments">
      {media.map(({ id, preview_url, alt_text }, at) => (
        <li key={id}>
          <img class="thumbnail" src={apiOrigin + preview_url} alt="" />
          <textarea
            aria-label={`Description of picture ${at + 1}`}
            placeholder="Describe it for people who can’t see it"
            dir="auto"
            maxLength={MAX_ALT_TEXT_LENGTH}
            value={alt_text}
            onInput={({ currentTarget: { value } }) =>
              change((all) => all.map((it) => (it.id === id ? { ...it, alt_text: value } : it)))
            }
          />
          <Remove
            name={`picture ${at + 1}`}
            onClick={() => change((all) => all.filter((it) => it.id !== id))}
          />
        </li>
      ))}
      {uploads.value.map((pending) => {
        const { file, share, problem } = pending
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
                  aria-label={`Uploading ${file.name}`}
                  {...(share < 1 && { value: share })}
                  key={share < 1}
                />
              )}
              {problem && (
                <button type="button" class="textual" onClick={() => uploads.add(file)}>
                  Try again
                </button>
              )}
            </div>
            <Remove name={file.name} onClick={() => uploads.remove(pending)} />
          </li>
        )
      })}
    </ul>
  )
}

function Remove({ name, onClick }: { name: string; onClick: () => void }) {
  return (
    <button
      type="button"
      class="quiet"
      aria-label={`Remove ${name}`}
      title="Remove"
      onClick={onClick}
    >
      <Icon name="close" size={17} />
    </button>
  )
}
