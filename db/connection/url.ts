/** Chirpy's own choice on every connection, whatever the URL or the role's defaults say. */
const OURS =
  /^(application_name|timezone|datestyle|client_encoding|statement_timeout|idle_in_transaction_session_timeout|default_transaction_isolation|standard_conforming_strings|plan_cache_mode|enable_seqscan|random_page_cost|jit|fetch_types|infer|debug)$/i
/** Meant for other clients, such as Prisma, libpq and JDBC. Postgres would refuse them. */
const FOREIGN =
  /^(pgbouncer|connection_limit|pool_timeout|socket_timeout|statement_cache_size|sslaccept|sslsni|gssencmode|keepalives\w*|fallback_application_name|uselibpqcompat|supa)$/i
const SCHEMA = /^(schema|currentSchema|search_path)$/i

/** DATABASE_URL as the driver may have it, and apart from that the search path that it names. */
export function readUrl(given: string): { url: string; searchPath?: string } {
  const [address = '', query] = given.split(/\?(.*)/s)
  const parameters = [...new URLSearchParams(query)]
  const kept = parameters.filter(([name]) => ![OURS, FOREIGN, SCHEMA].some((it) => it.test(name)))
  const [name, schema] = parameters.findLast(([name, value]) => SCHEMA.test(name) && value) ?? []
  return {
    url: kept.length > 0 ? `${address}?${new URLSearchParams(kept).toString()}` : address,
    searchPath: name === 'schema' ? `"${schema?.replaceAll('"', '""')}"` : schema,
  }
}
