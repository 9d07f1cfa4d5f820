import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { MAX_WARNING_LENGTH } from '../../../model/bounds.js'
import type { Chirp } from '../../../model/chirps.js'
import { closeDialog } from '../../shared/dialog.js'
import { Field } from '../../shared/fields.js'
import { Form, type Entries } from '../../shared/form.js'
import { AttachButton, Attachments } from '../pictures/attachments.js'
import { describeAll, useAttaching } from '../pictures/uploads.js'
import { api } from '../session.js'
import { ChirpInput, Remaining } from './chirp-input.js'
import { noteChirps } from './latest.js'

export function Editor({ chirp }: { chirp: Chirp }): VNode {
  const [body, setBody] = useState(chirp.body)
  const [media, setMedia] = useState(chirp.media ?? [])
  const attaching = useAttaching(media, setMedia)

  async function save({ text }: Entries) {
    if (attaching.uploads.value.length > 0)
      throw new Error('Wait for the pictures to upload, or remove them.')
    const media_ids = await describeAll(media, chirp.media)
    noteChirps([await api.chirps.edit(chirp.id, { body, warning: text('warning'), media_ids })])
    closeDialog()
  }

  return (
    <div {...attaching.target}>
      <Form submit="Save" action={save} onCancel={closeDialog}>
        <ChirpInput aria-label="Text" rows={4} value={body} onWrite={setBody} />
        <Attachments of={attaching} />
        <div class="row">
          <Remaining text={body} />
          <AttachButton to={attaching} />
        </div>
        <Field
          name="warning"
          label="Warning"
          hint="Optional. Anyone can see what a chirp said before an edit."
          maxLength={MAX_WARNING_LENGTH}
          defaultValue={chirp.warning}
        />
      </Form>
    </div>
  )
}
