import { signal } from '@preact/signals'
import type { ComponentChildren, VNode } from 'preact'
import { useLayoutEffect, useRef } from 'preact/hooks'
import { Form, type Entries } from './form.js'
import { enterDialogEntry, leaveDialogEntry, moves } from './history.js'
import { Notices } from './notices.js'

const shown = signal<{ title: string; content: ComponentChildren; isSecond: boolean }>()
moves.subscribe(() => (shown.value = undefined))

export function openDialog(title: string, content: ComponentChildren): void {
  shown.value = { title, content, isSecond: !!shown.value }
  enterDialogEntry()
}

export function closeDialog(): void {
  shown.value = undefined
  leaveDialogEntry()
}

/** For work that may have been slow, or have opened another dialog. */
export function closeIfShown(content: ComponentChildren): void {
  if (shown.value?.content === content) closeDialog()
}

/** Opens a dialog that asks nothing. */
export function tell(title: string, content: ComponentChildren): void {
  openDialog(
    title,
    <>
      {content}
      <div class="row">
        <button onClick={closeDialog}>Close</button>
      </div>
    </>,
  )
}

interface Question {
  title: string
  content: ComponentChildren
  submit: string
  danger?: boolean
  action: (entries: Entries) => Promise<unknown>
}

/** Opens a form in a dialog, which closes once the action succeeds. */
export function ask({ title, content, action, ...form }: Question): void {
  async function finish(entries: Entries) {
    await action(entries)
    closeIfShown(question)
  }
  const question: VNode = (
    <Form {...form} action={finish} onCancel={closeDialog}>
      {content}
    </Form>
  )
  openDialog(title, question)
}

/** A modal `<dialog>` keeps focus inside, closes on Escape, and gives focus back. */
export function DialogOutlet(): VNode {
  const dialog = shown.value
  const element = useRef<HTMLDialogElement>(null)
  useLayoutEffect(() => {
    element.current?.close()
    if (dialog) element.current?.showModal()
  }, [dialog])

  // The page behind a modal dialog is inert, so the notices move in while it is open.
  return (
    <>
      <dialog
        ref={element}
        aria-label={dialog?.title}
        onClose={(event) => event.currentTarget.open || closeIfShown(dialog?.content)}
      >
        {dialog && (
          <div class={dialog.isSecond ? 'stack second' : 'stack'} key={dialog}>
            <h2>{dialog.title}</h2>
            {dialog.content}
          </div>
        )}
        {dialog && <Notices />}
      </dialog>
      {!dialog && <Notices />}
    </>
  )
}
