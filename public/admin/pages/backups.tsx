import type { VNode } from 'preact'
import type { BackupKey, SettingChanges } from '../../../model/settings.js'
import type { Overview } from '../../../model/site.js'
import { CopyButton } from '../../shared/copy-button.js'
import { ask, tell } from '../../shared/dialog.js'
import { Check } from '../../shared/fields.js'
import { ActionButton, Problem } from '../../shared/form.js'
import { Loaded } from '../../shared/loaded.js'
import { Page, Section } from '../../shared/page.js'
import { pageQuery } from '../../shared/kept-queries.js'
import { saveFile } from '../../shared/save-file.js'
import { Ago } from '../../shared/time.js'
import { t } from '../../shared/words.js'
import { operator, savedSettings } from '../api.js'
import { saveSettings, SettingsForm, TestForm, type SaveSettings } from '../setting-forms.js'

/* eslint-disable chirpy/no-stray-words -- a command, and a file format */
/** As `age-keygen` writes it. */
const fileOf = ({ public_key, private_key }: BackupKey): string =>
  `# Opens the backups of ${location.host}: chirpy restore SOURCE --identity THIS-FILE\n# public key: ${public_key}\n${private_key}\n`
/* eslint-enable chirpy/no-stray-words */

/** The site gets the key's public half by `save`, and only once the operator has the other. */
async function makeKey(save: SaveSettings): Promise<void> {
  const key = await operator.makeBackupKey()
  const download = () =>
    saveFile(new Blob([fileOf(key)]), `chirpy-backup-key-${key.public_key.slice(-6)}.txt`)
  ask({
    title: t('Save the key to your backups'),
    submit: t('Use this key'),
    text: t(
      'From now on every backup is encrypted to this key, and cannot be restored without it. The site keeps no copy. Put it somewhere other than the server, such as a password manager.',
    ),
    content: (
      <>
        <code class="prose">{key.private_key}</code>
        <div class="row">
          <button type="button" onClick={download}>
            {t('Download the key')}
          </button>
          <CopyButton text={fileOf(key)} />
        </div>
        <Check name="saved" label={t('I have saved the key')} required />
      </>
    ),
    action: () => save({ backup_age_key: key.public_key }),
  })
}

function offerDownload() {
  tell(
    t('Download a backup'),
    <>
      <p>
        {t(
          'The file holds everything: members’ emails and password hashes, the passwords for mail, sign-on and the store, and the site’s keys. It is encrypted, and restoring it takes the key that you saved.',
        )}
      </p>
      <a class="button primary" href={`${location.origin}/admin/api/backup`} download>
        {t('Make and download it')}
      </a>
    </>,
  )
}

const newest = ({ place, last_at, failure }: Overview['backups'][number]) => (
  <div key={place} class="stack tight">
    <p>
      <code>{place}</code>: {last_at ? <Ago at={last_at} /> : t('no backup yet')}
    </p>
    <Problem text={failure && t('The last try failed: {failure}', { failure })} />
  </div>
)

export function BackupsPage(): VNode {
  const overview = pageQuery('overview', operator.overview)
  const isOn = !!overview.data?.backups.length
  const settings = savedSettings().data
  const canMakeKey = !!settings && !settings.fixed.includes('backup_age_key')
  const needsKey = canMakeKey && !settings.values.backup_age_key
  const download = async () =>
    needsKey ? makeKey((key) => saveSettings(key).then(offerDownload)) : offerDownload()
  const withKey = (changes: SettingChanges, save: SaveSettings) =>
    needsKey && changes.backup_s3_url && !changes.backup_age_key
      ? makeKey((key) => save({ ...changes, ...key }))
      : save(changes)
  return (
    <Page title={t('Backups')}>
      <Section title={t('The newest')}>
        <Loaded from={overview}>
          {({ backups }) =>
            isOn ? backups.map(newest) : <p class="soft">{t('No backups are taken.')}</p>
          }
        </Loaded>
        <div class="row">
          {isOn && (
            <ActionButton
              action={() => operator.backUpNow()}
              done={t('A backup is being taken. It shows here once it is checked.')}
            >
              {t('Back up now')}
            </ActionButton>
          )}
          {canMakeKey && (
            <ActionButton action={() => makeKey(saveSettings)}>{t('Make a key')}</ActionButton>
          )}
          {settings && <ActionButton action={download}>{t('Download a backup')}</ActionButton>}
        </div>
      </Section>
      <Section title={t('Schedule and store')}>
        <Loaded from={savedSettings()}>
          {() => <SettingsForm submit={t('Save backups')} around={withKey} section="Backups" />}
        </Loaded>
        {isOn && <TestForm submit={t('Test backups')} test="backups" />}
      </Section>
    </Page>
  )
}
