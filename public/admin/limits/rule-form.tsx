import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { LimitRule, RuleSettings } from '../../../model/limits.js'
import { closeDialog } from '../../shared/dialog.js'
import { Choice, Field } from '../../shared/fields.js'
import { Form, type Entries } from '../../shared/form.js'

export const CALLERS = { ip: 'Each address', user: 'Each member', everyone: 'Everyone together' }

export const ALGORITHMS: Record<RuleSettings['algorithm'], string> = {
  'token-bucket': 'Token bucket',
  'sliding-window': 'Sliding window',
  'sliding-log': 'Sliding log',
  'fixed-window': 'Fixed window',
  'leaky-bucket': 'Leaky bucket',
  concurrency: 'Concurrency',
}

const ADVICE: typeof ALGORITHMS = {
  'token-bucket': 'Allows a burst, then a steady rate.',
  'sliding-window': 'Smooth and cheap, though approximate.',
  'sliding-log': 'Exact. Best for small limits.',
  'fixed-window': 'Starts afresh each window.',
  'leaky-bucket': 'Queues requests and paces them.',
  concurrency: 'Caps requests in flight.',
}

const MODES = { enforce: 'Enforce', observe: 'Observe: only count', off: 'Off' }

interface RuleFormProps {
  /** Absent for a new rule. */
  rule?: LimitRule
  save: (name: string, settings: RuleSettings) => Promise<void>
}

export function RuleForm({ rule, save }: RuleFormProps): VNode {
  const [algorithm, setAlgorithm] = useState(rule?.algorithm ?? 'token-bucket')

  const submit = ({ text, number }: Entries) =>
    save(rule?.name ?? text('name'), {
      match: text('match').trim(),
      per: text('per') as RuleSettings['per'],
      algorithm,
      mode: text('mode') as RuleSettings['mode'],
      limit: Number(text('limit')),
      window_seconds: number('window_seconds'),
      burst: number('burst'),
      cost: number('cost'),
      premium_limit: number('premium_limit'),
    })

  const amount = (name: 'limit' | 'burst' | 'cost' | 'premium_limit') =>
    ({ name, type: 'number', min: 1, defaultValue: rule?.[name]?.toString() }) as const

  return (
    <Form submit="Save rule" action={submit} onCancel={closeDialog}>
      {!rule && (
        <Field
          name="name"
          label="Name"
          hint="Lower-case letters, digits, dashes and underscores."
          pattern="[a-z0-9][a-z0-9_\-]{0,39}"
          autocapitalize="none"
          required
        />
      )}
      <Field
        name="match"
        label="Applies to"
        hint="A route such as GET /api/chirps/:id, a prefix such as /api/*, tool:name or event:name."
        autocapitalize="none"
        defaultValue={rule?.match}
        required
      />
      <div class="fields">
        <Choice
          name="algorithm"
          label="Algorithm"
          hint={ADVICE[algorithm]}
          options={ALGORITHMS}
          value={algorithm}
          onChoose={setAlgorithm}
        />
        <Choice name="per" label="Counted for" options={CALLERS} saved={rule?.per} />
        <Field {...amount('limit')} label="Limit" required />
        {algorithm !== 'concurrency' && (
          <Field
            name="window_seconds"
            label="Window, in seconds"
            type="number"
            min={0.001}
            step="any"
            defaultValue={String(rule?.window_seconds ?? 60)}
            required
          />
        )}
        {algorithm.endsWith('bucket') && (
          <Field {...amount('burst')} label="Burst" placeholder="Same as the limit" />
        )}
        <Field {...amount('cost')} label="Cost of a request" placeholder="1" />
        <Field {...amount('premium_limit')} label="For Chirpy Red" placeholder="Same as others" />
        <Choice name="mode" label="Mode" options={MODES} saved={rule?.mode} />
      </div>
    </Form>
  )
}
