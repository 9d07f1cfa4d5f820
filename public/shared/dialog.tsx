import type { ComponentChildren, VNode } from 'preact'
import { useLocation } from 'preact-iso'
import { useLayoutEffect, useRef } from 'preact/hooks'
import { Form, type Entries } from './form.js'
import { Notices } from './notices.js'
import { Store, useStore } from './store.js'

const shown = new Store<{ title: string; content: ComponentChildren } | undefined>(undefined)

export function openDialog(title: string, content: ComponentChildren): void {
  shown.value = { title, content }
}

export function closeDialog(): void {
  shown.value = undefined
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
    // The action may have been slow, or have opened another dialog.
    if (shown.value?.content === question) closeDialog()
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
  const dialog = useStore(shown)
  const element = useRef<HTMLDialogElement>(null)
  useLayoutEffect(closeDialog, [useLocation().url])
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
        onClose={(event) => event.currentTarget.open || closeDialog()}
      >
        {dialog && (
          <div class="stack" key={dialog}>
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
