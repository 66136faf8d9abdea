import { z } from 'zod';
import { noSuchMonitor, noThumbnail, screenLocked } from '../failures/display.ts';
import * as failures from '../failures/scripts.ts';
import { busy } from '../failures/tasks.ts';
import { HOST_FAILURES } from '../failures/virtualbox.ts';
import { MAX_CHORD_KEYS } from '../input/messages.ts';
import { LAYOUT_IDS } from '../keyboard/layout-ids.ts';
import { MAX_MONITORS } from '../relay/session-messages.ts';
import { download, machineParams, noContent, type Routes, type Shape } from './route.ts';

const keyboardRequest = z
  .strictObject({
    text: z.string().optional().describe('A line end is Enter'),
    keys: z
      .array(z.string())
      .min(1)
      .max(MAX_CHORD_KEYS)
      .optional()
      .describe('In place of `text`: pressed together, and named as in `KeyboardEvent.code`'),
    layout: z.enum(LAYOUT_IDS).optional().describe("The guest's keyboard layout; `us` by default"),
    slow: z.boolean().optional().describe('For a guest that loses characters'),
    takeControl: z
      .boolean()
      .optional()
      .describe('From whoever has it: at once for an administrator, or else by asking'),
  })
  .refine(({ text, keys }) => (text === undefined) !== (keys === undefined), 'must have either text or keys');

export type KeyboardRequest = Shape<typeof keyboardRequest>;

const asViewer = [failures.noConsole, failures.callerLeft, busy];

export const scriptRoutes = {
  'GET /api/machines/:id/screenshot': {
    summary: "Get a machine's screen at its full size",
    access: 'view',
    params: machineParams,
    querystring: z.object({ monitor: z.coerce.number<number>().int().min(1).max(MAX_MONITORS).default(1) }),
    response: { 200: download('image/png') },
    failures: [...asViewer, noThumbnail, screenLocked, noSuchMonitor, ...HOST_FAILURES],
  },
  'POST /api/machines/:id/keyboard': {
    summary: 'Type text or press keys, as a viewer of the console. It answers when all are sent',
    access: 'control',
    params: machineParams,
    body: keyboardRequest,
    response: noContent,
    failures: [
      ...asViewer,
      failures.badKeys,
      failures.outOfTurn,
      failures.controlNotGiven,
      failures.vmPaused,
      failures.inputCutShort,
    ],
  },
} satisfies Routes;
