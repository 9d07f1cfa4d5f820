import type { ComponentChildren, VNode } from 'preact'
import { useRef } from 'preact/hooks'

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

export function PickButton({
  label,
  multiple,
  accept = PICTURES,
  onPick,
  children,
}: PickProps): VNode {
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
        accept={accept}
        hidden
        multiple={multiple}
        onChange={({ currentTarget }) => {
          onPick([...(currentTarget.files ?? [])])
          currentTarget.value = ''
        }}
      />
    </>
  )
}
