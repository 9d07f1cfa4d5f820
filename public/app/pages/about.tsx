import type { VNode } from 'preact'
import { Page, Section } from '../../shared/page.js'
import { RichText } from '../chirps/rich-text.js'
import { site } from '../site.js'

export function AboutPage(): VNode {
  const { name, description, rules, visibility } = site()
  return (
    <Page title={`About ${name}`} parent="/app/">
      {description && <RichText text={description} />}
      <p class="soft">
        {visibility === 'members'
          ? 'Only its members can read this site.'
          : 'Anyone can read this site.'}
      </p>
      {rules && (
        <Section title="Rules">
          <RichText text={rules} />
        </Section>
      )}
    </Page>
  )
}
