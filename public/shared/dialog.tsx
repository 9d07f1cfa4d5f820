import { signal } from '@preact/signals'
import type { ComponentChildren, ComponentProps, VNode } from 'preact'
import { useLayoutEffect, useRef } from 'preact/hooks'
import { ActionButton, Form, type Entries, type FormProps } from './form.js'
import { enterDialogEntry, leaveDialogEntry, moves } from './history.js'
import { IconButton } from './icon.js'
import { Notices, toast } from './notices.js'
import { t } from './words.js'

interface Shown {
  title: string
  content: ComponentChildren
  isSecond: boolean
  /** The button of a menu. */
  anchor?: Element
}

const shown = signal<Shown>()
moves.subscribe(() => (shown.value = undefined))

/** With an `anchor` it is a menu: beside that, or on a phone a sheet. */
export function openDialog(title: string, content: ComponentChildren, anchor?: Element): void {
  shown.value = { title, content, isSecond: !!shown.value, anchor }
  enterDialogEntry()
}

/** For code that is fetched on first use. */
export function whenLoaded<Module>(
  loading: Promise<Module>,
  use: (module: Module) => unknown,
): void {
  loading.then(use, () => toast(t('That did not load. Reload the page, and try again.')))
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
        <button onClick={closeDialog}>{t('Close')}</button>
      </div>
    </>,
  )
}

interface Question extends Pick<FormProps, 'submit' | 'action' | 'danger' | 'done'> {
  title: string
  /** A paragraph, above any `content`. */
  text?: string | false
  content?: ComponentChildren
}

/** Opens a form in a dialog, which closes once the action succeeds. */
export function ask({ title, text, content, action, ...form }: Question): void {
  const finish = (entries: Entries) => action(entries).then(() => closeIfShown(question))
  const question: VNode = (
    <Form {...form} action={finish} onCancel={closeDialog}>
      {text && <p>{text}</p>}
      {content}
    </Form>
  )
  openDialog(title, question)
}

type MenuButtonProps = ComponentProps<typeof IconButton> & {
  /** The menu's, if that is not the button's label. */
  heading?: string
  menu: () => VNode | Promise<VNode>
}

export function MenuButton({ heading, menu, ...button }: MenuButtonProps): VNode {
  const open = ({ currentTarget }: Event) =>
    whenLoaded(Promise.resolve(menu()), (it) =>
      openDialog(heading ?? button.label, it, currentTarget as Element),
    )
  return <IconButton {...button} aria-haspopup="dialog" onClick={open} />
}

type MenuActionProps = ComponentProps<typeof ActionButton>

/** An item that closes its menu once it has succeeded. */
export const MenuAction = ({ action, ...button }: MenuActionProps): VNode => (
  <ActionButton {...button} action={() => action().then(closeDialog)} />
)

const GAP_PX = 8

/** Below its button, or above if there is no room. It opens towards the middle of the window. */
function placeMenu(menu: HTMLElement, anchor: Element) {
  const { top, bottom, left, right } = anchor.getBoundingClientRect()
  const { offsetWidth: width, offsetHeight: height } = menu
  const y = bottom + height + GAP_PX > innerHeight ? Math.max(top - height, GAP_PX) : bottom
  const { clientWidth: room, dir } = document.documentElement
  const [start, end] = dir === 'rtl' ? [room - right, room - left] : [left, right]
  menu.style.setProperty('--x', `${start > room / 2 ? end - width : start}px`)
  menu.style.setProperty('--y', `${y + scrollY}px`)
}

function moveInMenu(event: KeyboardEvent) {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key]
  const items = [...document.querySelectorAll<HTMLElement>('dialog.beside .menu > *')]
  if (!step || items.length === 0) return
  event.preventDefault()
  items.at((items.indexOf(event.target as HTMLElement) + step) % items.length)?.focus()
}

/** A modal `<dialog>` keeps focus inside, closes on Escape, and gives focus back. */
export function DialogOutlet(): VNode {
  const dialog = shown.value
  const anchor = dialog?.anchor
  const element = useRef<HTMLDialogElement>(null)
  useLayoutEffect(() => {
    const box = element.current
    box?.close()
    if (!box || !dialog) return
    // Before it opens too, or its focus would scroll the page to where the last one was.
    if (anchor) placeMenu(box, anchor)
    box.showModal()
    if (!anchor) return
    placeMenu(box, anchor)
    const observer = new ResizeObserver(() => placeMenu(box, anchor))
    observer.observe(box)
    return () => observer.disconnect()
  }, [dialog])

  // The page behind a modal dialog is inert, so the notices move in while it is open.
  return (
    <>
      <dialog
        ref={element}
        class={anchor && 'beside'}
        aria-label={dialog?.title}
        onKeyDown={moveInMenu}
        onClick={({ target, detail }) =>
          anchor && target === element.current && detail < 2 && closeDialog()
        }
        onClose={(event) => event.currentTarget.open || closeIfShown(dialog?.content)}
      >
        {dialog && (
          <div class={dialog.isSecond ? 'stack second' : 'stack'} key={dialog}>
            <h2 class={anchor && 'unseen'}>
              <bdi>{dialog.title}</bdi>
            </h2>
            {dialog.content}
          </div>
        )}
        {dialog && <Notices />}
      </dialog>
      {!dialog && <Notices />}
    </>
  )
}
