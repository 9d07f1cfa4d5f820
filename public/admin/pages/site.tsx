import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import {
  MAX_CHIRP_LENGTH,
  MAX_DESCRIPTION_LENGTH,
  MAX_SITE_NAME_LENGTH,
  MAX_SITE_RULES_LENGTH,
} from '../../../model/bounds.js'
import type { SiteSettings } from '../../../model/site.js'
import { Choice, Field, LongField } from '../../shared/fields.js'
import { ActionButton, Form, Problem, useTask, type Entries } from '../../shared/form.js'
import { toast } from '../../shared/notices.js'
import { Page, Section } from '../../shared/page.js'
import { PickButton } from '../../shared/pick-button.js'
import { Loaded, useResource } from '../../shared/resource.js'
import { operator } from '../api.js'

const VISIBILITIES = { public: 'Anyone who can reach it', members: 'Members only' }

export function SitePage(): VNode {
  const site = useResource(operator.site.get)
  const policy = useResource(operator.signUp.get)
  const show = (data: SiteSettings) => (site.value = { data })
  const isLeaky = site.value.data?.visibility === 'members' && policy.value.data?.mode === 'open'
  return (
    <Page title="Site" width="wide">
      {isLeaky && (
        <p class="problem" role="alert">
          This site is for members only, but anyone can sign up, and so read it.{' '}
          <a href="/admin/signup">Make it by invitation</a>.
        </p>
      )}
      <Loaded from={site}>
        {(saved) => (
          <>
            <Details saved={saved} onSaved={show} />
            <SiteLogo saved={saved} onSaved={show} />
            <Mail isOn={saved.mail} />
          </>
        )}
      </Loaded>
    </Page>
  )
}

interface Props {
  saved: SiteSettings
  onSaved: (saved: SiteSettings) => void
}

function Details({ saved, onSaved }: Props) {
  const [visibility, setVisibility] = useState(saved.visibility)
  const field = (name: string, hint?: string) => {
    const disabled = saved.fixed.includes(name)
    return { name, disabled, hint: disabled ? 'Fixed by the environment.' : hint }
  }
  async function save({ text, number }: Entries) {
    const all = {
      name: text('name'),
      description: text('description'),
      rules: text('rules'),
      max_chirp_length: number('max_chirp_length'),
      visibility,
    }
    onSaved(
      await operator.site.update(
        Object.fromEntries(Object.entries(all).filter(([name]) => !saved.fixed.includes(name))),
      ),
    )
    toast('The site is saved.')
  }
  return (
    <Section title="Details">
      <Form submit="Save" action={save}>
        <div class="fields">
          <Field
            {...field('name')}
            label="Name"
            dir="auto"
            maxLength={MAX_SITE_NAME_LENGTH}
            defaultValue={saved.name}
            required
          />
          <Choice
            {...field('visibility')}
            label="Who can read it"
            options={VISIBILITIES}
            value={visibility}
            onChoose={setVisibility}
          />
          <Field
            {...field('max_chirp_length')}
            label="Longest chirp"
            type="number"
            min={1}
            max={MAX_CHIRP_LENGTH}
            defaultValue={`${saved.max_chirp_length}`}
            required
          />
        </div>
        <LongField
          {...field('description', 'Strangers can always read this.')}
          label="Description"
          maxLength={MAX_DESCRIPTION_LENGTH}
          defaultValue={saved.description}
        />
        <LongField
          {...field('rules')}
          label="Rules"
          rows={6}
          maxLength={MAX_SITE_RULES_LENGTH}
          defaultValue={saved.rules}
        />
      </Form>
    </Section>
  )
}

function SiteLogo({ saved, onSaved }: Props) {
  const [problem, setProblem] = useState('')
  const [, run] = useTask(setProblem)
  const upload = ([file]: File[]) =>
    file &&
    run(() =>
      operator.site
        .setLogo(file)
        .then(onSaved)
        .then(() => setProblem('')),
    )
  return (
    <Section title="Logo">
      <div class="row">
        {saved.logo_url && <img src={saved.logo_url} alt="The logo" height={72} />}
        <PickButton onPick={upload}>Choose a picture</PickButton>
        {saved.logo_url && (
          <ActionButton
            class="quiet"
            action={() =>
              operator.site.removeLogo().then(() => onSaved({ ...saved, logo_url: null }))
            }
          >
            Remove it
          </ActionButton>
        )}
      </div>
      <Problem text={problem} />
    </Section>
  )
}

function Mail({ isOn }: { isOn: boolean }) {
  const send = ({ text }: Entries) =>
    operator.testMail(text('to')).then(() => toast('The mail server took it.'))
  return (
    <Section title="Mail">
      {isOn ? (
        <Form submit="Send a test mail" action={send}>
          <Field name="to" label="To" inputMode="email" autocomplete="email" required />
        </Form>
      ) : (
        <p class="soft">
          This site sends no mail. Set <code>SMTP_URL</code>, <code>MAIL_FROM</code> and{' '}
          <code>SITE_URL</code> to mail invitations, password resets and digests.
        </p>
      )}
    </Section>
  )
}
