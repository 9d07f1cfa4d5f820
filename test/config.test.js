import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import fc from 'fast-check'
import t from '#support/tap.js'
import { loadConfig } from '#dist/config.js'
import { parseEnvFile } from '#dist/model/env-file.js'
import { SETTINGS } from '#dist/model/setting-table.js'
import { temporaryFolder } from '#support/folders.js'
import { PAGE, upToDatePage } from '../scripts/document-settings.js'

const envFile = join(temporaryFolder(t), '.env')

function load({ flags = {}, env = {}, file = '' }) {
  writeFileSync(envFile, file)
  return loadConfig(flags, env, envFile)
}

t.test('flags outrank the environment, which outranks .env', async (t) => {
  const file = 'PORT=3'
  t.equal(load({ flags: { port: '1' }, env: { PORT: '2' }, file }).port, 1)
  t.equal(load({ env: { PORT: '2' }, file }).port, 2)
  t.equal(load({ env: { PORT: '' }, file }).port, 3)
  t.equal(load({}).port, 8080)
  t.equal(load({ flags: { limits: false }, env: { RATE_LIMITS: 'true' } }).limits, false)
})

t.test('.env is read as Windows and shells write it', async (t) => {
  const text =
    'POLKA_KEY="sé cret"\r\n# note\r\n\r\nexport PORT = 81 # why\r\nAUTH_PASSWORD=a#b=c\r\n'
  const files = {
    'UTF-8': text,
    'a byte-order mark': `\ufeff${text}`,
    'UTF-16': Buffer.from(`\ufeff${text}`, 'utf16le'),
    'UTF-16, big-endian': Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  }
  for (const [name, file] of Object.entries(files)) {
    t.has(load({ file }), { polkaKey: 'sé cret', port: 81, authPassword: 'a#b=c' }, name)
  }
})

t.test('any quoted value comes back whole', async () => {
  const quoted = fc.property(fc.string({ unit: 'grapheme-ascii' }), (value) => {
    const line = `export NAME="${value.replace(/["\\]/g, '\\$&')}" # note`
    return parseEnvFile(line).get('NAME') === value
  })
  t.doesNotThrow(() => fc.assert(quoted, { seed: 1 }))
})

t.test('a bad setting is named, with what it should be', async (t) => {
  const database = 'postgres://chirpy:hunter2@localhost/chirpy'
  const cases = [
    [{ flags: { port: 'eighty' } }, /^--port must be a whole number from 0 to 65535$/],
    [{ env: { PORT: '65536' } }, /^PORT must be/],
    [{ file: 'LOG_LEVEL=loud' }, /^LOG_LEVEL in .env must be one of debug, info/],
    [{ file: 'PORT=1\nnonsense' }, /^.env line 2 is not a setting/],
    [{ file: 'POLKA_KEY="open' }, /^.env line 1: put POLKA_KEY's value in one pair/],
    [{ file: Buffer.from('POLKA_KEY=sé', 'latin1') }, /^.env line 1 is not UTF-8/],
    [{ env: { JWT_SECRET: 'hunter2' } }, /^JWT_SECRET must be at least 16 characters long$/],
    [
      { env: { DATABASE_URL: 'mysql://a:hunter2@b' } },
      /^DATABASE_URL must be a URL that starts with postgres:\/\/$/,
    ],
    [{ env: { CORS_ORIGINS: '*' } }, /^CORS_ORIGINS must be/],
    [{ env: { CORS_ORIGINS: 'https://example.com/app' } }, /^CORS_ORIGINS must be/],
    [{ env: { TRUST_PROXY: '10.0.0.0/33' } }, /^TRUST_PROXY must be/],
    [{ env: { SHED_CPU_LOWER: '0.99' } }, /must not be above SHED_CPU_UPPER/],
    [{ env: { SMTP_URL: 'smtp://mail.example' } }, /^SMTP_URL needs MAIL_FROM$/],
    [{ env: { SITE_VISIBILITY: 'secret' } }, /^SITE_VISIBILITY must be one of public, members$/],
    [{ flags: { burst: '5' } }, /--burst needs --rate/],
    [
      { flags: { debug: true }, env: { DATABASE_URL: database } },
      /--debug never touches real data/,
    ],
    [{ flags: { debug: true, dataDir: 'here' } }, /--debug never touches real data/],
    [{ flags: { debug: true, host: '0.0.0.0' } }, /--debug is for loopback only/],
    [{ flags: { dataDir: 'here' }, env: { DATABASE_URL: database } }, /two databases/],
    [{ flags: { role: 'static', path: '/no/such/folder' } }, /--path must be a folder/],
  ]
  for (const [input, message] of cases) t.throws(() => load(input), { message }, String(message))
})

t.test('lists are split and tidied', async (t) => {
  const { corsOrigins } = load({
    env: { CORS_ORIGINS: 'https://A.example/, http://localhost:8082' },
  })
  t.strictSame(corsOrigins, ['https://a.example', 'http://localhost:8082'])
})

t.test('the manual’s tables are those of the table of settings', async (t) => {
  const page = readFileSync(PAGE, 'utf8')
  t.equal(page, await upToDatePage(), 'if not, run `node scripts/document-settings.js`')
  t.equal(page.match(/^\| `[A-Z\d_]+`†? /gm).length, Object.keys(SETTINGS).length, 'all are there')
})
