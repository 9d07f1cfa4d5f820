import type { VNode } from 'preact'
import { ask } from './dialog.js'
import { nullIfMissing } from './failure.js'
import { Icon } from './icon.js'
import { toast } from './notices.js'

interface DeleteProps {
  noun: string
  /** Shown when asking, so that there is no doubt which one is meant. */
  excerpt: string
  remove: () => Promise<void>
  onDeleted: () => unknown
}

/** Asks first. A thing that turns out to be gone already counts as deleted. */
export function DeleteButton({ noun, excerpt, remove, onDeleted }: DeleteProps): VNode {
  const label = `Delete this ${noun}`
  const confirm = () =>
    ask({
      title: `${label}?`,
      content: <blockquote class="prose">{excerpt}</blockquote>,
      submit: 'Delete',
      danger: true,
      async action() {
        await remove().catch(nullIfMissing)
        await onDeleted()
        toast(`The ${noun} is deleted.`)
      },
    })
  return (
    <button class="quiet" aria-label={label} title={label} onClick={confirm}>
      <Icon name="trash" size={17} />
    </button>
  )
}
