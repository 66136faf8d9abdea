import { createHmac } from 'node:crypto';
import type { VmEvent } from '../../../protocol/api/events.ts';
import type { Webhook, WebhookDelivery } from '../../../protocol/api/webhooks.ts';
import { plainLine } from '../../../protocol/bytes/text.ts';
import { labelOf, weightOf } from '../../../protocol/virtualbox/events.ts';

export const SECRET_PREFIX = 'whsec_';
/** Of each name and detail. ntfy turns more than 4,096 bytes into an attachment. */
const MAX_TEXT_LENGTH = 240;

export interface Message {
  readonly headers: Record<string, string>;
  readonly body: string;
}

/** `quote` marks what others have written. */
function sentence(
  { kind, machine, host, by, detail, late }: VmEvent,
  quote = (text: string) => text,
): string {
  const text = (theirs: string) => quote([...plainLine(theirs)].slice(0, MAX_TEXT_LENGTH).join(''));
  const subject = [machine, host].flatMap((each) => (each ? text(each.name) : [])).join(' on ') || 'vrdp-web';
  return [
    `${subject}: ${labelOf(kind)}${by ? ` by ${text(by)}` : ''}.`,
    detail && text(detail),
    late && 'It happened while the gateway could not watch.',
  ]
    .filter(Boolean)
    .join(' ');
}

/** As code, so that it is neither markup nor a link, and with nothing that could mention anyone. */
const forSlack = (text: string): string =>
  `\`${text
    .replaceAll('`', 'ˋ')
    .replaceAll('@', '@\u200B')
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;')
    .replaceAll('>', '&gt;')}\``;

const json = (value: object): Message => ({
  headers: { 'content-type': 'application/json' },
  body: JSON.stringify(value),
});

const FORMATS: Record<Webhook['format'], (event: VmEvent, link: string | undefined) => Message> = {
  json: (event, link) =>
    json({
      type: event.kind,
      timestamp: event.at,
      data: { ...event, message: sentence(event), link },
    } satisfies WebhookDelivery),
  slack: (event, link) => json({ text: sentence(event, forSlack) + (link ? ` <${link}|Open>` : '') }),
  ntfy: (event, link) => ({
    headers: {
      'content-type': 'text/plain; charset=utf-8',
      title: labelOf(event.kind),
      ...(weightOf(event.kind) === 'incident' && { 'x-priority': 'high', tags: 'rotating_light' }),
      ...(link && { click: link }),
    },
    body: sentence(event),
  }),
};

function linkTo({ machine, host }: VmEvent, page: URL): string {
  if (machine) return `${page.href}#/machines/${encodeURIComponent(machine.id)}/details/events`;
  return host ? `${page.href}#/hosts/${encodeURIComponent(host.id)}` : page.href;
}

/** Signed as the Standard Webhooks specification has it, whatever the format. */
export function messageFor(event: VmEvent, format: Webhook['format'], secret: string, page?: URL): Message {
  const { headers, body } = FORMATS[format](event, page && linkTo(event, page));
  const seconds = Math.floor(Date.now() / 1000);
  const key = Buffer.from(secret.slice(SECRET_PREFIX.length), 'base64');
  const signature = createHmac('sha256', key).update(`${event.id}.${seconds}.${body}`).digest('base64');
  return {
    headers: {
      ...headers,
      'webhook-id': event.id,
      'webhook-timestamp': String(seconds),
      'webhook-signature': `v1,${signature}`,
    },
    body,
  };
}
