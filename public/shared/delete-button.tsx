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
  onDeleted?: () => void
}

/** A thing that turns out to be gone already counts as deleted. */
export function askToDelete({ noun, excerpt, remove, onDeleted }: DeleteProps): void {
  ask({
    title: `Delete this ${noun}?`,
    content: <blockquote class="prose">{excerpt}</blockquote>,
    submit: 'Delete',
    danger: true,
    async action() {
      await remove().catch(nullIfMissing)
      onDeleted?.()
      toast(`The ${noun} is deleted.`)
    },
  })
}

export function DeleteButton(props: DeleteProps): VNode {
  const label = `Delete this ${props.noun}`
  return (
    <button class="quiet" aria-label={label} title={label} onClick={() => askToDelete(props)}>
      <Icon name="trash" size={17} />
    </button>
  )
}
