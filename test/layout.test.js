// What docs/architecture.md says of the layout, where the linter cannot hold it.
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import t from '#support/tap.js'
import { envNameOf } from '#dist/model/setting-kinds.js'
import { SETTINGS } from '#dist/model/setting-table.js'
import { parseEnvFile } from '#dist/model/env-file.js'
import { operationsIn } from '#dist/plugins/operations/routing.js'
import routeFiles from '#dist/routes/files.js'
import { checkout } from '#support/folders.js'

const modulesIn = (folder) =>
  readdirSync(join(checkout, folder), { recursive: true })
    .filter((path) => /(?<!\.d)\.ts$/.test(path))
    .map((path) => path.slice(0, -3))
const read = (path) => readFileSync(join(checkout, path), 'utf8')

t.test('each file in routes/ declares an operation, and no two have one URL', async (t) => {
  const declared = routeFiles.map((file) => [file[0], operationsIn([file])])
  t.strictSame(
    declared.filter(([, operations]) => operations.length === 0),
    [],
  )
  const served = declared
    .flatMap(([, operations]) => operations)
    .filter((it) => it.isServed?.({ probes: true, debug: false }) ?? true)
  t.equal(new Set(served.map(({ method, url }) => `${method} ${url}`)).size, served.length)
})

t.test('a plugin names the plugins whose decorators it uses', async (t) => {
  const plugins = []
  for (const path of modulesIn('plugins')) {
    const source = read(`plugins/${path}.ts`)
    if (!/^export default (plugin|fastifyPlugin|fp)\b/m.test(source)) continue
    const plugin = (await import(`#dist/plugins/${path}.js`)).default
    plugins.push({ path, source, ...plugin[Symbol.for('plugin-meta')] })
  }
  // These two are Chirpy's set-ups of the exported plugins.
  const owners = { limits: 'rules', shedding: 'workloads' }
  for (const { name, source } of plugins) {
    for (const [, decorator] of source.matchAll(/app\.decorate\('(\w+)'/g))
      owners[decorator] ??= name
  }
  const reach = (name) => [
    name,
    ...plugins.filter((it) => it.name === name).flatMap((it) => it.dependencies.flatMap(reach)),
  ]
  for (const { path, name, source } of plugins.filter(
    (it) => !owners[it.name] || owners[it.name] === it.name,
  )) {
    const used = [
      ...source.matchAll(/(?:app|server)\.(\w+)|\{ ([\w, ]+) \} = (?:app|\S*server)\b(?!\.)/g),
    ]
      .flatMap(([, one, several]) => one ?? several.split(', '))
      .flatMap((decorator) => owners[decorator] ?? [])
    t.same(
      used.filter((owner) => !reach(name).includes(owner)),
      [],
      path,
    )
  }
})

t.test('.env.example changes nothing as it is, and names real settings', async (t) => {
  const example = read('.env.example')
  t.equal(parseEnvFile(example).size, 0)
  const named = [...parseEnvFile(example.replace(/^# (?=[A-Z_]+=)/gm, ''))]
  t.ok(named.length > 5)
  for (const [name, value] of named) {
    const [, setting] = Object.entries(SETTINGS).find((it) => envNameOf(...it) === name) ?? []
    t.ok(setting && (value === '' || setting.kind.read(value) !== undefined), name)
  }
})
