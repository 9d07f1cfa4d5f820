import { TOTP } from 'otpauth'
import { PASSWORD } from '#support/api.js'

/** An authenticator's code, so many periods from now. */
export const codeOf = (secret, periods = 0) =>
  new TOTP({ secret }).generate({ timestamp: Date.now() + periods * 30_000 })

/** Turns a member's authenticator on. `spare` is a code that is still to be used. */
export async function enrol({ ok }, as) {
  const { secret } = await ok('POST /api/me/authenticator', { as, body: { password: PASSWORD } })
  const [used, spare] = [codeOf(secret), codeOf(secret, 1)]
  return {
    secret,
    used,
    spare,
    ...(await ok('PUT /api/me/authenticator', { as, body: { code: used } })),
  }
}
