// What the site says of itself. On a members-only site a stranger gets no counts and no rules.
import type { Static } from 'typebox'
import { takeCensus, type Census } from '../../../db/queries/site/overview.js'
import { manifest } from '../../../manifest.js'
import {
  MAX_ALT_TEXT_LENGTH,
  MAX_OPTION_LENGTH,
  MAX_PICTURES,
  MAX_PINS,
  MAX_PIXELS,
  MAX_POLL_OPTIONS,
  MAX_UPLOAD_BYTES,
  MAX_VIDEO_BYTES,
  POLL_SECONDS,
} from '../../../model/bounds.js'
import { MAX_LINK_COST } from '../../../model/chirp-text.js'
import { toHtml } from '../../../model/html.js'
import { pointsOf } from '../../../model/rich-text.js'
import { primaryOf } from '../../../plugins/http/requests/languages.js'
import type { Rules } from '../../../plugins/mastodon/entities.js'
import type { Context } from '../../../plugins/operations/context.js'

/** From 4.3, apps would ask for grouped notifications. Some can read only this form of a suffix. */
const COMPATIBLE = `4.2.0 (compatible; Chirpy ${manifest.version})`

const isShutOut = ({ server, viewer }: Context): boolean => server.site.shutsOut(viewer)

const censusFor = async (context: Context): Promise<Census> =>
  isShutOut(context) ? { members: 0, chirps: 0, active: 0 } : takeCensus(context.db)

const rulesText = (context: Context): string =>
  isShutOut(context) ? '' : context.server.site.settings.rules

/** Apps number the rules themselves, and show each as plain text. */
export const rulesFor = (context: Context): Static<typeof Rules> =>
  pointsOf(rulesText(context)).map((text, at) => ({ id: String(at + 1), text, hint: '' }))

/** The one place where apps show the rules with their formatting and links. */
export function aboutHtml(context: Context): string {
  const rules = rulesText(context)
  const parts = [context.server.site.settings.description, rules && `# Rules\n${rules}`]
  return parts.map((text) => toHtml(text, context.origins.site)).join('')
}

/** What both versions say alike, and the parts that each puts in a place of its own. */
function describe(context: Context) {
  const { name, language, description, logo_url, max_chirp_length } = context.server.site.settings
  const { api, site } = context.origins
  return {
    domain: new URL(api).host,
    streaming: api.replace(/^http/, 'ws'),
    thumbnail: logo_url ? api + logo_url : `${site}/app/assets/icon-512.png`,
    title: name,
    description,
    version: COMPATIBLE,
    languages: [primaryOf(language)],
    rules: rulesFor(context),
    configuration: {
      vapid: { public_key: context.server.push.publicKey },
      accounts: { max_featured_tags: 0, max_pinned_statuses: MAX_PINS },
      statuses: {
        max_characters: max_chirp_length,
        max_media_attachments: MAX_PICTURES,
        characters_reserved_per_url: MAX_LINK_COST,
      },
      media_attachments: {
        supported_mime_types: [
          ...['jpeg', 'png', 'gif', 'webp', 'avif', 'heic', 'heif'].map((kind) => `image/${kind}`),
          ...['mp4', 'quicktime', 'webm'].map((kind) => `video/${kind}`),
        ],
        description_limit: MAX_ALT_TEXT_LENGTH,
        image_size_limit: MAX_UPLOAD_BYTES,
        image_matrix_limit: MAX_PIXELS,
        video_size_limit: MAX_VIDEO_BYTES,
        // Nothing decodes a video here, so these only tell apps to leave a phone's best as it is.
        video_frame_rate_limit: 240,
        video_matrix_limit: 7680 * 4320,
      },
      polls: {
        max_options: MAX_POLL_OPTIONS,
        max_characters_per_option: MAX_OPTION_LENGTH,
        min_expiration: POLL_SECONDS.least,
        max_expiration: POLL_SECONDS.most,
      },
    },
  }
}

export async function instanceV1(context: Context): Promise<object> {
  const { domain, streaming, ...shared } = describe(context)
  const { members, chirps } = await censusFor(context)
  return {
    ...shared,
    uri: domain,
    short_description: shared.description,
    description: toHtml(shared.description, context.origins.site),
    email: '',
    urls: { streaming_api: streaming },
    stats: { user_count: members, status_count: chirps, domain_count: 0 },
    registrations: false,
    approval_required: false,
    invites_enabled: false,
    contact_account: null,
  }
}

export async function instanceV2(context: Context): Promise<object> {
  const { streaming, thumbnail, configuration, ...shared } = describe(context)
  return {
    ...shared,
    source_url: `${context.origins.site}/app/about`,
    usage: { users: { active_month: (await censusFor(context)).active } },
    thumbnail: { url: thumbnail },
    configuration: { ...configuration, urls: { streaming }, translation: { enabled: false } },
    // People sign up in the web app.
    registrations: { enabled: false, approval_required: false, message: null },
    contact: { email: '', account: null },
  }
}

export async function nodeInfo(context: Context): Promise<object> {
  const { name, description } = context.server.site.settings
  const { members, chirps, active } = await censusFor(context)
  return {
    version: '2.0',
    software: { name: 'chirpy', version: manifest.version },
    // It does not federate.
    protocols: [],
    services: { inbound: [], outbound: [] },
    openRegistrations: context.server.site.settings.signup === 'open',
    usage: isShutOut(context)
      ? { users: {} }
      : { users: { total: members, activeMonth: active }, localPosts: chirps },
    metadata: { nodeName: name, nodeDescription: description },
  }
}
