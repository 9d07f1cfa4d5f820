import type { VNode } from 'preact'
import { MAX_ALT_TEXT_LENGTH, MAX_TITLE_LENGTH, MAX_URL_LENGTH } from '../../../model/bounds.js'
import type { Image } from '../../../model/images.js'
import { DeleteButton } from '../../shared/delete-button.js'
import { ask } from '../../shared/dialog.js'
import { Field, LongField } from '../../shared/fields.js'
import { List, pageListing, type Listing } from '../../shared/listing.js'
import { Empty } from '../../shared/page.js'
import { Picture } from '../../shared/picture.js'
import { ReportButton } from '../report.js'
import { api, member } from '../session.js'

/** Images that are hosted elsewhere: the newest `limit`, or else all of them. */
export function linkedImages(limit?: number): Listing<Image> {
  return pageListing('linked images', {
    async load(query, reading) {
      const page = await api.images.list(
        { ...query, sort: 'desc', ...(limit && { limit }) },
        reading,
      )
      return limit ? { items: page.items } : page
    },
    topics: ['pictures'],
  })
}

export function LinkedImages({ images }: { images: Listing<Image> }): VNode {
  return (
    <List
      of={images}
      class="pictures"
      empty={<Empty title="No linked images">Add one by giving its web address.</Empty>}
    >
      {(image) => (
        <Picture key={image.id} image={image}>
          {image.mine ? (
            <DeleteButton
              noun="image"
              excerpt={image.title}
              remove={() => api.images.delete(image.id)}
            />
          ) : (
            member.value && <ReportButton kind="image" id={image.id} />
          )}
        </Picture>
      )}
    </List>
  )
}

export function askForImage(): void {
  ask({
    title: 'Link an image',
    submit: 'Add to the gallery',
    content: (
      <>
        <Field
          name="url"
          label="Address"
          hint="Starts with https:// or http://. The image stays where it is."
          type="url"
          maxLength={MAX_URL_LENGTH}
          required
        />
        <Field name="title" label="Title" dir="auto" maxLength={MAX_TITLE_LENGTH} required />
        <LongField
          name="alt_text"
          label="Description"
          hint="What the image shows, for people who can’t see it."
          maxLength={MAX_ALT_TEXT_LENGTH}
          required
        />
      </>
    ),
    action: ({ text }) =>
      api.images.post({ url: text('url'), title: text('title'), alt_text: text('alt_text') }),
  })
}
