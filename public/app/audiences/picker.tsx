import type { ComponentType, VNode } from 'preact'
import { useEffect, useState } from 'preact/hooks'
import type { Profile } from '../../../client/index.js'
import { MAX_SEARCH_LENGTH } from '../../../model/bounds.js'
import { Field } from '../../shared/fields.js'
import { People } from '../people/people.js'
import { api } from '../session.js'

const PAUSE_MS = 200
const SHOWN = 6

/** Finds members as a name is typed, and gives each a button. */
export function PeoplePicker({ button }: { button: ComponentType<{ profile: Profile }> }): VNode {
  const [typed, setTyped] = useState('')
  const [q, setQ] = useState('')
  useEffect(() => {
    const timer = setTimeout(() => setQ(typed.trim()), PAUSE_MS)
    return () => clearTimeout(timer)
  }, [typed])
  return (
    <>
      <Field
        name="q"
        type="search"
        label="A name or a handle"
        autocomplete="off"
        maxLength={MAX_SEARCH_LENGTH}
        onInput={(event) => setTyped(event.currentTarget.value)}
      />
      <People
        class="rows picked"
        name={`to pick ${q}`}
        load={async (_, reading) => ({
          items: (await api.users.list({ q, limit: SHOWN }, reading)).items,
        })}
        button={button}
        empty={<p class="soft">Nobody found.</p>}
      />
    </>
  )
}
