import type { VNode } from 'preact'
import { describeAllowance } from '../../../model/limit-words.js'
import type { LimitRule, RuleSettings } from '../../../model/limits.js'
import { DeleteButton } from '../../shared/delete-button.js'
import { closeDialog, openDialog } from '../../shared/dialog.js'
import { Complaint } from '../../shared/failure.js'
import { Loaded } from '../../shared/loaded.js'
import { toast } from '../../shared/notices.js'
import { Empty, Page } from '../../shared/page.js'
import { pageQuery } from '../../shared/kept-queries.js'
import { t } from '../../shared/words.js'
import { operator, savedSettings } from '../api.js'
import { ALGORITHMS, CALLERS, RuleForm } from '../limits/rule-form.js'

export function LimitsPage(): VNode {
  const rules = pageQuery('limits', operator.limits.list)

  function edit(rule?: LimitRule) {
    async function save(name: string, settings: RuleSettings) {
      if (!rule && rules.data?.some((it) => it.name === name)) {
        throw new Complaint(`There is already a rule named ${name}.`)
      }
      await operator.limits.set(name, settings)
      closeDialog()
      toast(t('The rule {name} is saved.', { name }))
    }
    openDialog(
      rule ? t('Edit {name}', { name: rule.name }) : t('Add a rule'),
      <div lang="en" dir="ltr">
        <RuleForm rule={rule} save={save} />
      </div>,
    )
  }

  const row = (rule: LimitRule) => (
    <li key={rule.name}>
      <div class="grow rule">
        <div>
          <strong>{rule.name}</strong>{' '}
          {rule.mode === 'observe' && <span class="badge amber">Observing</span>}
          {rule.mode === 'off' && <span class="badge">Off</span>}
          <p class="soft">
            <code>{rule.match}</code>
          </p>
        </div>
        <div>
          {describeAllowance(rule)}
          <p class="soft">
            {CALLERS[rule.per]} · {ALGORITHMS[rule.algorithm]}
          </p>
        </div>
      </div>
      <div class="row">
        <button aria-label={`Edit ${rule.name}`} onClick={() => edit(rule)}>
          Edit
        </button>
        <DeleteButton
          noun="rule"
          excerpt={`${rule.name}: ${rule.match}`}
          remove={() => operator.limits.delete(rule.name)}
        />
      </div>
    </li>
  )

  const add = (
    <button class="primary" onClick={() => edit()}>
      {t('Add a rule')}
    </button>
  )
  return (
    <Page title={t('Limits')} actions={add}>
      <div class="stack" lang="en" dir="ltr">
        <p class="soft">
          {savedSettings().data?.rate_limits === false
            ? 'No rule applies, since this server was started with --no-limits or RATE_LIMITS=false.'
            : 'Every rule that matches a request applies. A change reaches all replicas within a second.'}
        </p>
        <Loaded from={rules}>
          {(all) =>
            all.length > 0 ? (
              <ul class="rows card">{all.map(row)}</ul>
            ) : (
              <Empty title="No rules">Nobody is limited. Add a rule to change that.</Empty>
            )
          }
        </Loaded>
      </div>
    </Page>
  )
}
