import { createOperatorClient, type SignUpPolicy, type SiteSettings } from '../../client/index.js'
import { patiently } from '../shared/notices.js'
import { pageQuery, type Query } from '../shared/query.js'

/** The browser adds the name and password that it asked for when the page loaded. */
export const operator = createOperatorClient(patiently)

export const siteSettings = (): Query<SiteSettings> => pageQuery('site', operator.site.get)
export const signUpPolicy = (): Query<SignUpPolicy> => pageQuery('sign-up', operator.signUp.get)
