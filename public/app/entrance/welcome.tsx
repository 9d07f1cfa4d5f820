import type { VNode } from 'preact'
import { Form, type Entries } from '../../shared/form.js'
import { Page, Section } from '../../shared/page.js'
import { HandleField } from '../account-fields.js'
import { RichText } from '../chirps/rich-text.js'
import { api, member } from '../session.js'
import { site } from '../site.js'
import { patchMember } from '../store/store.js'

export function Rules({ text }: { text: string }): VNode {
  return (
    <Section title="Rules">
      <RichText text={text} />
      <p class="soft">By joining, you agree to these.</p>
    </Section>
  )
}

/** In place of any page, for one who joined without seeing the rules or choosing a handle. */
export function WelcomePage(): VNode {
  const { name, rules } = site()
  const begin = async ({ changed }: Entries) =>
    patchMember(await api.me.update({ handle: changed('handle'), is_newcomer: false }))
  return (
    <Page title={`Welcome to ${name}`} width="narrow">
      {rules && <Rules text={rules} />}
      <div class="card">
        <Form submit="Continue" action={begin}>
          <HandleField saved={member.value?.handle} />
        </Form>
      </div>
    </Page>
  )
}
