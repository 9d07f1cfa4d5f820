import type { VNode } from 'preact'
import { toast } from './notices.js'
import { t } from './words.js'

/** The clipboard's own API is withheld over plain HTTP, where a team's site may well be. */
async function copy(text: string, near: HTMLElement) {
  if (isSecureContext) return navigator.clipboard.writeText(text)
  const box = Object.assign(document.createElement('textarea'), { value: text })
  near.after(box)
  box.select()
  document.execCommand('copy')
  box.remove()
  near.focus()
}

export function copyText(text: string, button: HTMLElement): Promise<void> {
  return copy(text, button).then(
    () => toast(t('Copied.')),
    () => toast(t('Your browser would not copy it. Select it and copy it yourself.')),
  )
}

export function CopyButton({ text, label }: { text: string; label?: string }): VNode {
  return (
    <button type="button" onClick={({ currentTarget }) => void copyText(text, currentTarget)}>
      {label ?? t('verb|Copy')}
    </button>
  )
}
