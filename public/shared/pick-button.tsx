import type { ComponentChildren, VNode } from 'preact'
import { useRef, useState } from 'preact/hooks'
import { ActionButton, Problem, useTask } from './form.js'
import { t } from './words.js'

const PICTURES = 'image/*,.heic,.heif'
export const PICTURES_AND_VIDEOS = `${PICTURES},video/mp4,video/quicktime,video/webm`

interface PickProps {
  /** Its whole name, if its face is short. */
  label?: string
  multiple?: boolean
  /** By default, pictures. */
  accept?: string
  onPick: (files: File[]) => void
  children: ComponentChildren
}

export function PickButton({ label, onPick, children, ...chooser }: PickProps): VNode {
  const input = useRef<HTMLInputElement>(null)
  return (
    <>
      <button
        type="button"
        class={label && 'quiet'}
        aria-label={label}
        onClick={() => input.current?.click()}
      >
        {children}
      </button>
      <input
        ref={input}
        type="file"
        accept={PICTURES}
        hidden
        {...chooser}
        onChange={({ currentTarget }) => {
          onPick([...(currentTarget.files ?? [])])
          currentTarget.value = ''
        }}
      />
    </>
  )
}

interface PictureSettingProps {
  /** Without one there is no picture to remove. */
  url: string | null
  upload: (file: File) => Promise<unknown>
  remove: () => Promise<unknown>
  /** Shown while it uploads. */
  progress?: VNode
  children: ComponentChildren
}

/** An avatar or a logo, with the buttons that change it. */
export function PictureSetting({
  url,
  upload,
  remove,
  progress,
  children,
}: PictureSettingProps): VNode {
  const [problem, setProblem] = useState('')
  const [busy, run] = useTask(setProblem)
  const clear = () => setProblem('')
  return (
    <>
      <div class="row">
        {children}
        <PickButton onPick={([file]) => file && run(() => upload(file).then(clear))}>
          {t('Choose a picture')}
        </PickButton>
        {url && (
          <ActionButton class="quiet" action={() => remove().then(clear)}>
            {t('Remove it')}
          </ActionButton>
        )}
      </div>
      {busy && progress}
      <Problem text={problem} />
    </>
  )
}
