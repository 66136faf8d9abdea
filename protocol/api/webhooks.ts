import { z } from 'zod';
import { noSuchWebhook, tooManyWebhooks, webhookFailed } from '../failures/events.ts';
import { eventSchema } from './events.ts';
import { noContent, type Routes, type Shape } from './route.ts';

const fields = {
  name: z.string().trim().min(1).max(80),
  format: z.enum(['json', 'slack', 'ntfy']),
  events: z.enum(['incidents', 'all']).describe('`incidents` includes the recoveries from them'),
};

const webhookSchema = z
  .object({
    id: z.string(),
    ...fields,
    waiting: z.number().describe('Events that it has not yet taken'),
    lastTriedAt: z.string().optional(),
    problem: z.string().optional().describe('Why that try failed'),
  })
  .meta({ id: 'Webhook' });

const webhookRequest = z.strictObject({
  ...fields,
  format: fields.format.default('json'),
  events: fields.events.default('incidents'),
  url: z
    .url({ protocol: /^https?$/, error: 'must be an address that begins with https:// or http://' })
    .max(2000)
    .describe('Stored encrypted, and never shown again. It may hold a user name and password'),
});

const deliverySchema = z
  .object({
    type: eventSchema.shape.kind,
    timestamp: z.string(),
    data: eventSchema.extend({
      message: z.string().describe('The event as a sentence'),
      link: z.string().optional().describe('To its page, if the gateway has a public address'),
    }),
  })
  .meta({ id: 'WebhookDelivery', description: 'What a webhook of the format `json` is sent' });

export type WebhookDelivery = Shape<typeof deliverySchema>;
export type Webhook = Shape<typeof webhookSchema>;
export type WebhookRequest = Shape<typeof webhookRequest>;

const params = z.object({ webhook: z.string() });

export const webhookRoutes = {
  'GET /api/webhooks': {
    summary: 'List the webhooks',
    access: 'administer',
    response: { 200: z.array(webhookSchema) },
  },
  'POST /api/webhooks': {
    summary: 'Add a webhook',
    access: 'administer',
    body: webhookRequest,
    response: { 201: z.object({ id: z.string(), secret: z.string().describe('Signs it. Shown only now') }) },
    failures: [tooManyWebhooks],
  },
  'POST /api/webhooks/:webhook/test': {
    summary: 'Send a test event, and if it arrives, whatever is waiting',
    access: 'administer',
    params,
    response: noContent,
    failures: [noSuchWebhook, webhookFailed],
  },
  'DELETE /api/webhooks/:webhook': {
    summary: 'Remove a webhook',
    access: 'administer',
    params,
    response: noContent,
    failures: [noSuchWebhook],
  },
} satisfies Routes;
