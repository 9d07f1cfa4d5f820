/** Characters that XML cannot hold in any form. */
const UNWRITABLE = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu

/** Text as it may stand in XML or HTML, between tags or in double quotes. */
export const escapeMarkup = (text: string): string =>
  text.replace(UNWRITABLE, '\ufffd').replace(/[&<>"]/g, (mark) => `&#${mark.charCodeAt(0)};`)
